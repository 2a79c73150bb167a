//! Windows, decimals and objectives: scaling is exact, and a window is the union of its elements.

#![no_main]

use factorset::parsers::window;
use factorset_core::{Aim, Method, Problem, Settings, Window};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (element, generators) = text.split_once(' ').unwrap_or((text, "1"));
    let scaled = window(element, generators, true);
    if let Ok((first, last, _)) = &scaled {
        assert!(*first >= 0 && last.as_ref().is_none_or(|last| last >= first));
    }
    if !text.contains(['.', 'e', 'E']) {
        assert_eq!(scaled.ok(), window(element, generators, false).ok());
    }
    let whole = Window::new(&Problem::new(20, [4, 7, 9]).unwrap(), 30).unwrap();
    let with = |method| {
        let mut settings = Settings::default();
        settings.method = Some(method);
        settings
    };
    if let Ok(part) = whole.filter(text) {
        let [walked, by_cones] = [Method::Walk, Method::Cones].map(|method| part.query().with(&with(method)).count());
        assert_eq!(walked, by_cones);
    }
    if let Ok(objective) = whole.objective(text, Aim::Minimize) {
        let best = |method| whole.query().with(&with(method)).best(&objective);
        assert_eq!(best(Method::Lattice), best(Method::Bisection));
    }
});
