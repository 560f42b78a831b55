//! Calling Java with Rust values.

use std::collections::{BTreeMap, HashMap};

use osgi_host::jni::{jni_sig, jni_str};
use osgi_host::testing::{Arguments, Object, Service, Value};
use osgi_host::{ErrorKind, Result};

use crate::fixture::{assert_mentions, on, serving};
use crate::support::Framework as Make;

const MEMBERS: &str = r#"
    public enum Colour { RED }
    public int size = 3;
    public Object echo(Object value) { return value; }
    public String pick(int value) { return "int"; }
    public String pick(long value) { return "long"; }
    public String pick(double value) { return "double"; }
    public String pick(String value) { return "String"; }
    public String pick(CharSequence value) { return "CharSequence"; }
    public String pick(Object value) { return "Object"; }
    public String pick(byte[] value) { return "bytes"; }
    public String pick(List<Long> value) { return "longs " + (value.get(0) + 1); }
    public String pick(String[] value) { return "strings"; }
    public String pick(Dictionary<String, ?> value) { return "Dictionary"; }
    public String pick(Colour colour, char letter, float ratio) { return "" + colour + letter + ratio; }
    public String join(String separator, int... parts) { return separator + Arrays.toString(parts); }
    public byte small(byte value) { return value; }
    public int count(Set<String> items, Map<String, List<Short>> more) { return items.size() + more.get("a").get(0); }
    public void either(String text) {}
    public void either(Thread thread) {}
    public int[] primes() { return new int[] {2, 3}; }
    public List<Object> fixed() { return Collections.unmodifiableList(Arrays.asList("a", null)); }
    public List<Object> knot() { List<Object> list = new ArrayList<>(); list.add(list); return list; }
    public void fail() throws Exception { throw new java.io.IOException("outer", new Error("inner")); }
"#;

fn with_service(test: impl FnOnce(&Service) -> Result<()>) {
    on(Make::Felix, |builder| {
        let framework = builder.bundle(serving("calls", MEMBERS)).start()?;
        test(&framework.service("calls.Main")?)
    });
}

#[test]
fn values_come_back_as_they_went() {
    with_service(|service| {
        let nested = Value::map(&[("list", [Some(1), None].into()), ("bytes", b"\0\xff".into())]);
        let values: [Value; 12] = [
            ().into(),
            true.into(),
            'é'.into(),
            (-1i8).into(),
            2i16.into(),
            i32::MIN.into(),
            i64::MAX.into(),
            1.5f32.into(),
            0.1.into(),
            "nul \0 and 🦀".into(),
            nested,
            service.object()?.into(),
        ];
        for value in values {
            assert_eq!(service.call::<Value>("echo", (value.clone(),))?, value);
        }
        assert_eq!(service.call::<Option<String>>("echo", ((),))?, None);
        assert_eq!(service.call::<Vec<u64>>("primes", ())?, [2, 3]);
        let map: BTreeMap<String, f64> = service.call("echo", (HashMap::from([("a", 1)]),))?;
        assert_eq!(map["a"], 1.0);
        let many: Vec<i32> = (0..10_000).collect();
        assert_eq!(service.call::<Vec<i32>>("echo", (many.clone(),))?, many);
        assert!(matches!(&service.call::<Vec<Value>>("knot", ())?[..], [Value::List(_)]));
        Ok(())
    });
}

#[test]
fn the_best_overload_is_chosen() {
    fn pick(service: &Service, arguments: impl Arguments) -> String {
        service.call("pick", arguments).unwrap()
    }
    with_service(|service| {
        let builder = service.bundle()?.construct("java.lang.StringBuilder", ("ab",))?;
        let cases: [(Value, &str); 11] = [
            (1.into(), "int"),
            (1i16.into(), "int"),
            (1i64.into(), "long"),
            (1f32.into(), "double"),
            ("a".into(), "String"),
            ((&builder).into(), "CharSequence"),
            (true.into(), "Object"),
            (b"a".into(), "bytes"),
            ([1].into(), "longs 2"),
            (["a"].into(), "strings"),
            (Value::map(&[("a", 1.into())]), "Dictionary"),
        ];
        for (argument, overload) in cases {
            assert_eq!(pick(service, (argument,)), overload);
        }
        assert_eq!(pick(service, ("RED", "x", 0.5)), "REDx0.5");
        assert_eq!(service.call::<String>("join", ("-", 1, 2))?, "-[1, 2]");
        assert_eq!(service.call::<String>("join", ("-",))?, "-[]");
        assert_eq!(service.call::<i8>("small", (-128,))?, -128);
        assert_eq!(service.call::<i32>("count", (["a", "a"], HashMap::from([("a", [4])])))?, 5);
        assert_eq!(builder.call::<usize>("length", ())?, 2);
        Ok(())
    });
}

#[test]
fn objects_stay_references_and_lead_to_jni() {
    with_service(|service| {
        // Its class is private to the JDK, so only its interfaces can be called.
        let list: Object = service.call("fixed", ())?;
        assert_eq!(list.call::<String>("get", (0,))?, "a");
        assert_mentions(list.class_name()?, &["Unmodifiable"]);
        assert_eq!(service.object()?.field::<i32>("size")?, 3);
        let call = |name| {
            list.with_jni(|env, list| env.call_method(list, name, jni_sig!("()I"), &[])?.i())
        };
        assert_eq!(call(jni_str!("size"))?, 2);
        assert!(call(jni_str!("absent")).is_err());
        Ok(())
    });
}

#[test]
fn exceptions_and_mistakes_are_errors() {
    with_service(|service| {
        let error = service.call::<()>("fail", ()).unwrap_err();
        let chain: Vec<_> = error.exception().unwrap().chain().map(ToString::to_string).collect();
        assert_eq!(chain, ["java.io.IOException: outer", "java.lang.Error: inner"]);

        let mistakes = [
            (service.call::<()>("ecko", ()).err(), "no public method `ecko`; it has [count, echo,"),
            (
                service.call::<()>("small", (128,)).err(),
                "cannot take (java.lang.Integer); it takes (byte)",
            ),
            (service.call::<()>("small", (1.0,)).err(), "cannot take"),
            (service.call::<()>("small", ((),)).err(), "cannot take (null)"),
            (service.call::<()>("either", (service.object()?,)).err(), "cannot take (calls.Main)"),
            (service.call::<()>("either", ((),)).err(), "ambiguous"),
            (service.call::<String>("echo", (1,)).err(), "expected String, but Java gave Int(1)"),
            (service.call::<u32>("echo", (-1,)).err(), "expected u32"),
            (service.call::<String>("echo", ((),)).err(), "ask for an `Option`"),
        ];
        for (error, explanation) in mistakes {
            let error = error.expect(explanation);
            assert_eq!(error.kind(), ErrorKind::Input);
            assert_mentions(error, &[explanation]);
        }
        Ok(())
    });
}
