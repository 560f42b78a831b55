//! Passwords that `mvn --encrypt-password` wrote.

use std::path::Path;

use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use base64::Engine;
use sha2::{Digest, Sha256};

use super::read_xml;
use crate::error::{Error, Result};
use crate::limits;

/// The fixed password with which Maven encrypts the master password.
const MASTER_KEY: &str = "settings.security";
const SALT_BYTES: usize = 8;
const BLOCK_BYTES: usize = 16;

/// The clear text of `password`, which need not be encrypted.
pub(super) fn reveal(password: &str, security_file: &Path) -> Result<String> {
    let Some(sealed) = Sealed::find_in(password) else { return Ok(password.to_owned()) };
    sealed.open(&master_password(security_file)?).ok_or_else(|| {
        Error::input(format!(
            "it was not encrypted with the master password in `{}`",
            security_file.display()
        ))
    })
}

fn master_password(security_file: &Path) -> Result<String> {
    let mut file = security_file.to_owned();
    for _ in 0..limits::INCLUDE_DEPTH {
        let root = read_xml(&file)?;
        if let Some(relocation) = root.child_text("relocation") {
            file.set_file_name(relocation);
        } else if let Some(master) =
            root.child_text("master").and_then(|text| Sealed::find_in(text)?.open(MASTER_KEY))
        {
            return Ok(master);
        } else {
            break;
        }
    }
    Err(Error::input(format!("`{}` has no valid `<master>` password", file.display())))
}

struct Sealed {
    salt: Vec<u8>,
    cipher_text: Vec<u8>,
}

impl Sealed {
    /// Reads `{base64}`, around which a comment may stand. The bytes are the salt, the length of
    /// some random filling, the cipher text, and that filling.
    fn find_in(text: &str) -> Option<Self> {
        text.split('{').skip(1).find_map(|piece| {
            let bytes = base64::prelude::BASE64_STANDARD.decode(piece.split_once('}')?.0).ok()?;
            let (salt, rest) = bytes.split_at_checked(SALT_BYTES)?;
            let (filling, rest) = rest.split_first()?;
            let cipher_text = &rest[..rest.len().checked_sub(usize::from(*filling))?];
            let is_whole_blocks = !cipher_text.is_empty() && cipher_text.len() % BLOCK_BYTES == 0;
            is_whole_blocks.then(|| Self { salt: salt.to_vec(), cipher_text: cipher_text.to_vec() })
        })
    }

    fn open(mut self, password: &str) -> Option<String> {
        let digest = Sha256::new().chain_update(password).chain_update(&self.salt).finalize();
        let (key, iv) = digest.split_at(BLOCK_BYTES);
        let cipher = cbc::Decryptor::<aes::Aes128>::new_from_slices(key, iv).ok()?;
        String::from_utf8(cipher.decrypt_padded::<Pkcs7>(&mut self.cipher_text).ok()?.to_vec()).ok()
    }
}
