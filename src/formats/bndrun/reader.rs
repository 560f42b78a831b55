//! What reading one `.bndrun` file finds besides its plan: faults, warnings and input files.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::{Context, Document};
use crate::input::placeholders::Budget;
use crate::plan::{Plan, Source};

/// Reading carries on past a fault, so that all are reported together.
pub(super) struct Reader<'a> {
    pub context: &'a Context<'a>,
    /// What macros may still add.
    pub budget: Budget,
    /// Only its warnings and inputs are used.
    findings: RefCell<Plan>,
    errors: RefCell<Vec<Error>>,
    /// A value may be expanded many times, but is complained about once.
    said: RefCell<HashSet<String>>,
    /// The files read over the network, which are trusted less.
    remote_files: RefCell<Vec<Rc<Document>>>,
}

impl<'a> Reader<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let (budget, findings, errors, said, remote_files) = Default::default();
        Self { context, budget, findings, errors, said, remote_files }
    }

    pub fn warn(&self, warning: Diagnostic) {
        if self.said.borrow_mut().insert(warning.to_string()) {
            self.findings.borrow_mut().warnings.push(warning);
        }
    }

    pub fn fail(&self, error: Error) {
        if self.said.borrow_mut().insert(error.to_string()) {
            self.errors.borrow_mut().push(error);
        }
    }

    /// Notes a failure, and passes on a success.
    pub fn accept<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.fail(error)).ok()
    }

    /// Turns a failure that the launch may well survive into a warning.
    pub fn tolerate<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| error.diagnostics().iter().cloned().for_each(|d| self.warn(d))).ok()
    }

    pub fn has_failed(&self) -> bool {
        !self.errors.borrow().is_empty()
    }

    /// Records a file or folder whose change would change the plan.
    pub fn depends_on(&self, path: &Path) {
        self.findings.borrow_mut().inputs.push(path.to_owned());
    }

    /// `None` if `--no-fetch` forbids reading it.
    pub fn open(&self, source: &Source) -> Result<Option<Document>> {
        let file = self.with_findings(|plan| self.context.open(source, plan))?;
        self.remote_files
            .borrow_mut()
            .extend(file.iter().filter(|f| f.is_remote()).cloned().map(Rc::new));
        Ok(file)
    }

    /// The file that `origin` lies in, if it was read over the network.
    pub fn remote_file(&self, origin: &Origin) -> Option<Rc<Document>> {
        self.remote_files.borrow().iter().find(|file| file.origin.file == origin.file).cloned()
    }

    /// Lends the findings to code that records its warnings and inputs in a plan.
    pub fn with_findings<T>(&self, work: impl FnOnce(&mut Plan) -> T) -> T {
        work(&mut self.findings.borrow_mut())
    }

    /// Hands the findings to `plan`. A failure brings its warnings along, since an undefined
    /// variable or a stray backslash is often its cause.
    pub fn finish(&self, plan: &mut Plan) -> Result<()> {
        let Plan { warnings, inputs, .. } = self.findings.take();
        plan.inputs.extend(inputs);
        if self.has_failed() {
            warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        }
        plan.warnings.extend(warnings);
        Error::combine(self.errors.take())
    }
}
