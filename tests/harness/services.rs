//! Finding services, and waiting.

use std::time::Duration;

use osgi_host::ErrorKind;
use osgi_host::testing::{BundleBuilder, Event, ServiceEventKind, Value};

use crate::fixture::{assert_mentions, on, on_each, serving};
use crate::support::Framework as Make;

const SUPPLIER: &str = "java.util.function.Supplier";
const MOMENT: Duration = Duration::from_millis(20);

#[test]
fn services_are_found_by_interface_filter_and_rank() {
    on_each(|builder| {
        let framework = builder.start()?;
        let events = framework.events()?;
        let register = |lang: &'static str, ranking: i32| {
            let properties = [("lang", lang.into()), ("service.ranking", ranking.into())];
            framework.register_fn(SUPPLIER, &properties, move |_| Ok(lang))
        };
        let (english, _, _) = (register("en", 0)?, register("fr", 5)?, register("de", 0)?);
        let get = |query| framework.service(query)?.call::<String>("get", ());
        assert_eq!([get(SUPPLIER)?, get("(lang=de)")?], ["fr", "de"]);
        assert_eq!(get("java.util.function.Supplier(!(lang=fr))")?, "en");
        let all = framework.services(SUPPLIER)?;
        let langs: Vec<String> = all.iter().map(|found| found.property("lang").unwrap()).collect();
        assert_eq!(langs, ["fr", "en", "de"]);

        english.set_properties(&[("tags", ["a", "b"].into())])?;
        let properties = all[1].properties()?;
        assert_eq!(properties["tags"], Value::from(["a", "b"]));
        assert_eq!(properties["objectClass"], Value::from([SUPPLIER]));
        assert_eq!(all[1].property::<Option<String>>("lang")?, None);
        english.unregister()?;
        assert_mentions(all[1].call::<()>("get", ()).unwrap_err(), &["unregistered"]);

        let kinds = events.try_iter().filter_map(|event| match event {
            Event::Service { kind, id, .. } if id == all[1].id() => Some(kind),
            _ => None,
        });
        use ServiceEventKind::*;
        assert_eq!(kinds.collect::<Vec<_>>(), [Registered, Modified, Unregistering]);
        Ok(())
    });
}

#[test]
fn a_wait_ends_when_the_service_comes_or_the_framework_goes() {
    on_each(|builder| {
        let framework = builder.start()?;
        let late = framework.install(serving("late", ""))?;
        std::thread::scope(|scope| {
            let [comes, never] = ["late.Main", "never.Main"]
                .map(|query| scope.spawn(|| framework.wait_for_service(query, Duration::MAX)));
            late.start()?;
            assert_eq!(comes.join().unwrap()?.bundle()?.id(), late.id());
            framework.stop()?;
            assert_eq!(never.join().unwrap().unwrap_err().kind(), ErrorKind::Stopped);
            Ok(())
        })
    });
}

#[test]
fn a_failed_wait_shows_the_bundles_and_the_diagnosis() {
    on(Make::Felix, |builder| {
        let framework = builder.start()?;
        let needy = BundleBuilder::new("needy").header("Import-Package", "com.absent");
        framework.install(needy)?.start().unwrap_err();
        let errors = [
            (framework.wait_for_service("a.B", MOMENT).unwrap_err(), "no service `a.B`"),
            (framework.wait_until(MOMENT, || Ok(false)).unwrap_err(), "services.rs:"),
        ];
        for (error, headline) in errors {
            assert_eq!(error.kind(), ErrorKind::Timeout);
            assert_mentions(format!("{error:?}"), &[headline, "INSTALLED", "needy", "com.absent"]);
        }
        for query in ["", "lang=fr", "a.B(lang", "(a=b)(c=d)"] {
            assert_eq!(framework.service(query).unwrap_err().kind(), ErrorKind::Input, "{query}");
        }
        Ok(())
    });
}
