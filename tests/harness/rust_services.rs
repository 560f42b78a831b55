//! Rust code that bundles call.

use std::sync::{Arc, Mutex};

use osgi_host::testing::{BundleBuilder, Call, Implementation, Value};
use osgi_host::{Error, ErrorKind, Result};

use crate::fixture::{assert_mentions, on, on_each, serving};
use crate::support::Framework as Make;

fn api() -> BundleBuilder {
    let source = "package api; public interface Till {
        long total(java.util.List<Integer> prices);
        String[] open(String how) throws java.io.IOException;
    }";
    BundleBuilder::new("api").header("Export-Package", "api").source("api.Till", source)
}

const CUSTOMER: &str = r#"
    api.Till till() throws Exception {
        Class<api.Till> type = api.Till.class;
        return context.getService(context.getServiceReference(type));
    }
    public long pay() throws Exception { return till().total(Arrays.asList(2, 3)); }
    public String open(String how) {
        try { return till().open(how)[0]; } catch (Exception e) { return e.toString(); }
    }
"#;

#[derive(Default)]
struct Till(Mutex<Vec<i32>>);

impl Implementation for Till {
    fn invoke(&self, call: &Call<'_>) -> Result<Value> {
        if call.method() == "total" {
            let mut prices = self.0.lock().unwrap();
            prices.extend(call.argument::<Vec<i32>>(0)?);
            return Ok(prices.iter().sum::<i32>().into());
        }
        match call.argument::<String>(call.argument_count() - 1)?.as_str() {
            "gently" => Ok(["open"].into()),
            "wrongly" => Ok(1.into()),
            "locked" => Err(call.exception("java.io.IOException", "it is locked")),
            "badly" => Err(Error::new(ErrorKind::Input, "it jammed")),
            how => panic!("cannot open it {how}"),
        }
    }
}

#[test]
fn a_bundle_calls_a_rust_type_and_catches_its_failures() {
    on_each(|builder| {
        let framework = builder.bundle(api()).bundle(serving("customer", CUSTOMER)).start()?;
        let till = Arc::new(Till::default());
        framework.register("api.Till", &[], till.clone())?;
        let customer = framework.service("customer.Main")?;
        assert_eq!(customer.call::<i64>("pay", ())?, 5);
        assert_eq!(*till.0.lock().unwrap(), [2, 3]);
        for (how, outcome) in [
            ("gently", "open"),
            ("locked", "java.io.IOException: it is locked"),
            ("badly", "java.lang.RuntimeException: it jammed"),
            ("madly", "java.lang.RuntimeException: Rust code panicked: cannot open it madly"),
            (
                "wrongly",
                "must return java.lang.String[], but the Rust code returned java.lang.Integer",
            ),
        ] {
            assert_mentions(customer.call::<String>("open", (how,))?, &[outcome]);
        }
        drop(framework);
        assert_eq!(Arc::strong_count(&till), 1);
        Ok(())
    });
}

#[test]
fn a_closure_may_use_handles_and_run_on_a_java_thread() {
    on(Make::Equinox, |builder| {
        let framework = builder.bundle(BundleBuilder::new("a")).start()?;
        let (bundle, (sender, names)) = (framework.bundle("a")?, std::sync::mpsc::channel());
        framework.register_fn("java.lang.Runnable", &[("role", "job".into())], move |_| {
            sender.send(bundle.symbolic_name()?).unwrap();
            Ok(())
        })?;
        let job = framework.service("(role=job)")?.object()?;
        let thread = framework.bundle("a")?.construct("java.lang.Thread", (job,))?;
        thread.call::<()>("start", ())?;
        thread.call::<()>("join", ())?;
        assert_eq!(names.try_recv().unwrap().as_deref(), Some("a"));
        Ok(())
    });
}

#[test]
fn only_known_interfaces_can_be_registered() {
    on(Make::Felix, |builder| {
        let framework = builder.start()?;
        let refusal = |name| framework.register_fn(name, &[], |_| Ok(())).unwrap_err();
        assert_mentions(refusal("api.Till"), &["no bundle can load the interface `api.Till`"]);
        assert_mentions(refusal("java.lang.String"), &["is a class"]);
        let null = framework.register_fn("java.lang.Runnable", &[("a", Value::Null)], |_| Ok(()));
        assert_mentions(null.unwrap_err(), &["cannot be null"]);
        Ok(())
    });
}
