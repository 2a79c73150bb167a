//! The one set that `list`, `count`, `any`, `rank` and `sample` are about.

use factorset_core::{Aim, Integer, Objective, Predicate, Problem, Query, Window};

use super::decimal::with_point;
use super::subject::{self, Numbers, marked};
use crate::args::{Selection, Subject};
use crate::error::Result;
use crate::stderr;

enum Rows {
    OfElement(Option<Predicate>),
    /// With its first element.
    OfWindow(Window, Integer),
}

pub(crate) struct Set {
    /// Of the element, or of the last of a window.
    pub(crate) problem: Problem,
    /// The power of ten that its numbers were scaled by.
    pub(crate) places: u32,
    rows: Rows,
}

impl Set {
    pub(crate) fn read(subject: &Subject, selection: &Selection) -> Result<Self> {
        Self::new(subject.numbers(selection)?, selection)
    }

    pub(crate) fn new(Numbers { problem, last, places }: Numbers, selection: &Selection) -> Result<Self> {
        let text = selection.condition.as_deref();
        let Some((_, last)) = last else {
            return Ok(Self { rows: Rows::OfElement(subject::predicate(text, &problem)?), problem, places });
        };
        let mut window = Window::new(&problem, &last)?;
        if let Some(text) = text {
            window = window.filter(text).map_err(|error| marked("--where", text, error))?;
            if places > 0 && text.split(|c: char| !c.is_alphanumeric()).any(|word| word == "n") {
                stderr::note(&format!("n in --where counts units of {}", with_point(Integer::ONE, places)));
            }
        }
        Ok(Self {
            problem: subject::with_element(&problem, &last)?,
            places,
            rows: Rows::OfWindow(window, problem.element().clone()),
        })
    }

    pub(crate) fn query(&self) -> Query<'_> {
        match &self.rows {
            Rows::OfElement(predicate) => self.problem.query().filter(predicate.as_ref()),
            Rows::OfWindow(window, _) => window.query(),
        }
    }

    /// One spelling of `--where`.
    pub(crate) fn condition(&self) -> Option<String> {
        match &self.rows {
            Rows::OfElement(predicate) => predicate.as_ref().map(Predicate::to_string),
            Rows::OfWindow(window, _) => window.condition().map(str::to_owned),
        }
    }

    /// The first element of a window.
    pub(crate) fn first(&self) -> Option<&Integer> {
        if let Rows::OfWindow(_, first) = &self.rows { Some(first) } else { None }
    }

    /// Whether it has every row of one element.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.rows, Rows::OfElement(None))
    }

    pub(crate) fn objective(&self, option: &str, text: &str, aim: Aim) -> Result<Objective> {
        let parsed = match &self.rows {
            Rows::OfElement(_) => Objective::parse(text, aim, &self.problem),
            Rows::OfWindow(window, _) => window.objective(text, aim),
        };
        parsed.map_err(|error| marked(option, text, error))
    }
}
