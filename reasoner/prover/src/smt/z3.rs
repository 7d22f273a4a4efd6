//! The only module that speaks to Z3.
//!
//! It uses the C interface, since the `z3` crate keeps one implicit context a thread, and a prover
//! needs a context of its own for its results to be repeatable.

#![expect(clippy::undocumented_unsafe_blocks, reason = "one argument covers them all; see `impl Z3`")]

use std::ffi::{CStr, CString};
use std::sync::{Mutex, Once, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashMap;
use z3_sys as sys;

use super::formula::{Builtin, Expr, Formulas, Shape, SmtSort};
use super::{Answer, Limit, Reading};

/// How a one-off query is solved.
#[derive(Clone, Copy, Debug)]
pub enum Engine {
    /// The general solver, after eliminating variables.
    General,
    /// The decision procedure for polynomials over the reals.
    Polynomial,
}

/// A context, and a solver in it. It serves one `Formulas` at a time.
pub struct Z3 {
    context: sys::Z3_context,
    solver: sys::Z3_solver,
    model: Option<sys::Z3_model>,
    sorts: FxHashMap<SmtSort, sys::Z3_sort>,
    exprs: FxHashMap<Expr, sys::Z3_ast>,
    /// Each holds a reference. Z3 frees what is still referenced at the end, but very slowly.
    kept: Vec<sys::Z3_ast>,
    /// The `rlimit` and `timeout` in force.
    limits: [u128; 2],
    seed: u32,
    error: Option<String>,
    pub has_timed_out: bool,
}

// SAFETY: a context is bound to no thread, and `Z3` is not `Sync`, so one thread uses it at a time.
unsafe impl Send for Z3 {}

/// Contexts with nothing asserted. Making one costs more than most proofs do, so they are never freed.
static IDLE: Mutex<Vec<Z3>> = Mutex::new(Vec::new());

fn with_idle_context<T>(work: impl FnOnce(&mut Z3) -> T) -> Option<T> {
    let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    let found = idle().pop();
    let mut z3 = found.or_else(|| Z3::new(0))?;
    let result = work(&mut z3);
    z3.release();
    if z3.error.is_none() {
        idle().push(z3);
    }
    Some(result)
}

/// Whether Z3 shows that these formulas can't all hold.
pub fn refutes(formulas: &Formulas, these: &[Expr], limit: Limit) -> bool {
    with_idle_context(|z3| z3.check_with(formulas, these, limit)) == Some(Answer::Unsat)
}

fn text(string: &str) -> CString {
    CString::new(string).unwrap_or_default()
}

// SAFETY, for every block below: `context` is alive until `drop` and used by one thread at a time; every
// handle came from that context and holds a reference for as long as it is stored; and slices and
// strings outlive the calls that read them.
impl Z3 {
    /// `None` if Z3 is out of memory.
    pub fn new(seed: u32) -> Option<Z3> {
        static SETTINGS: Once = Once::new();
        SETTINGS
            .call_once(|| unsafe { sys::Z3_global_param_set(c"model.compact".as_ptr(), c"false".as_ptr()) });
        unsafe {
            let config = sys::Z3_mk_config()?;
            let context = sys::Z3_mk_context_rc(config);
            sys::Z3_del_config(config);
            let context = context?;
            sys::Z3_set_error_handler(context, None);
            let solver = sys::Z3_mk_simple_solver(context)?;
            sys::Z3_solver_inc_ref(context, solver);
            let mut z3 = Z3 {
                context,
                solver,
                model: None,
                sorts: FxHashMap::default(),
                exprs: FxHashMap::default(),
                kept: Vec::new(),
                limits: [0; 2],
                seed,
                error: None,
                has_timed_out: false,
            };
            // Without relevancy, a model gives every term a value.
            z3.configure(solver, &[(c"random_seed", seed), (c"relevancy", 0)])?;
            Some(z3)
        }
    }

    fn configure(&mut self, solver: sys::Z3_solver, settings: &[(&CStr, u32)]) -> Option<()> {
        let context = self.context;
        unsafe {
            let params = sys::Z3_mk_params(context)?;
            sys::Z3_params_inc_ref(context, params);
            let symbol = |name: &CStr| sys::Z3_mk_string_symbol(context, name.as_ptr());
            sys::Z3_params_set_bool(context, params, symbol(c"ctrl_c")?, false);
            if solver == self.solver {
                sys::Z3_params_set_bool(context, params, symbol(c"auto_config")?, false);
            }
            for (name, value) in settings {
                sys::Z3_params_set_uint(context, params, symbol(name)?, *value);
            }
            sys::Z3_solver_set_params(context, solver, params);
            self.note_error();
            sys::Z3_params_dec_ref(context, params);
        }
        Some(())
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    fn note_error(&mut self) {
        let code = unsafe { sys::Z3_get_error_code(self.context) };
        if code != sys::ErrorCode::Ok && self.error.is_none() {
            let message = unsafe { CStr::from_ptr(sys::Z3_get_error_msg(self.context, code)) };
            self.error = Some(message.to_string_lossy().lines().take(1).collect());
        }
    }

    fn keep<T>(&mut self, made: Option<std::ptr::NonNull<T>>) -> Option<std::ptr::NonNull<T>> {
        self.note_error();
        match made {
            Some(handle) => {
                unsafe { sys::Z3_inc_ref(self.context, handle.cast()) };
                self.kept.push(handle.cast());
            }
            None => self.error = self.error.take().or_else(|| Some("Z3 returned nothing".into())),
        }
        made
    }

    /// Forgets the expressions, so that the context can serve other `Formulas`.
    fn release(&mut self) {
        self.forget_model();
        self.sorts.clear();
        self.exprs.clear();
        self.kept.drain(..).rev().for_each(|ast| unsafe { sys::Z3_dec_ref(self.context, ast) });
    }

    fn sort(&mut self, sort: SmtSort) -> Option<sys::Z3_sort> {
        if let Some(known) = self.sorts.get(&sort) {
            return Some(*known);
        }
        let context = self.context;
        let made = self.keep(unsafe {
            match sort {
                SmtSort::Bool => sys::Z3_mk_bool_sort(context),
                SmtSort::Int => sys::Z3_mk_int_sort(context),
                SmtSort::Real => sys::Z3_mk_real_sort(context),
                SmtSort::Uninterpreted(name) => sys::Z3_mk_int_symbol(context, name as i32)
                    .and_then(|name| sys::Z3_mk_uninterpreted_sort(context, name)),
            }
        })?;
        self.sorts.insert(sort, made);
        Some(made)
    }

    /// `None` after an error.
    fn expr(&mut self, formulas: &Formulas, expr: Expr) -> Option<sys::Z3_ast> {
        if let Some(known) = self.exprs.get(&expr) {
            return Some(*known);
        }
        let (context, sort) = (self.context, self.sort(formulas.sort(expr))?);
        let mut each =
            |all: &[Expr]| all.iter().map(|it| self.expr(formulas, *it)).collect::<Option<Vec<_>>>();
        let made = match formulas.shape(expr) {
            Shape::Truth(true) => unsafe { sys::Z3_mk_true(context) },
            Shape::Truth(false) => unsafe { sys::Z3_mk_false(context) },
            Shape::Number(value) => unsafe {
                sys::Z3_mk_numeral(context, text(&value.to_string()).as_ptr(), sort)
            },
            Shape::Builtin(builtin, operands) => {
                let operands = each(operands)?;
                self.builtin(*builtin, &operands)
            }
            Shape::Apply(function, arguments) => {
                let (count, all) = (arguments.len() as u32, each(arguments)?);
                let domain = arguments.iter().map(|it| self.sort(formulas.sort(*it)));
                let domain = domain.collect::<Option<Vec<_>>>()?;
                let function = self.keep(unsafe {
                    sys::Z3_mk_int_symbol(context, function.0 as i32)
                        .and_then(|name| sys::Z3_mk_func_decl(context, name, count, domain.as_ptr(), sort))
                })?;
                unsafe { sys::Z3_mk_app(context, function, count, all.as_ptr()) }
            }
        };
        let made = self.keep(made)?;
        self.exprs.insert(expr, made);
        Some(made)
    }

    fn builtin(&self, builtin: Builtin, operands: &[sys::Z3_ast]) -> Option<sys::Z3_ast> {
        let (context, count, all) = (self.context, operands.len() as u32, operands.as_ptr());
        unsafe {
            match (builtin, operands) {
                (Builtin::Not, &[a]) => sys::Z3_mk_not(context, a),
                (Builtin::And, _) => sys::Z3_mk_and(context, count, all),
                (Builtin::Or, _) => sys::Z3_mk_or(context, count, all),
                (Builtin::Implies, &[a, b]) => sys::Z3_mk_implies(context, a, b),
                (Builtin::Ite, &[a, b, c]) => sys::Z3_mk_ite(context, a, b, c),
                (Builtin::Eq, &[a, b]) => sys::Z3_mk_eq(context, a, b),
                (Builtin::Distinct, [_, ..]) => sys::Z3_mk_distinct(context, count, all),
                (Builtin::Lt, &[a, b]) => sys::Z3_mk_lt(context, a, b),
                (Builtin::Le, &[a, b]) => sys::Z3_mk_le(context, a, b),
                (Builtin::Add, [_, ..]) => sys::Z3_mk_add(context, count, all),
                (Builtin::Mul, [_, ..]) => sys::Z3_mk_mul(context, count, all),
                (Builtin::ToReal, &[a]) => sys::Z3_mk_int2real(context, a),
                _ => None,
            }
        }
    }

    pub fn push(&mut self) {
        unsafe { sys::Z3_solver_push(self.context, self.solver) };
        self.note_error();
    }

    pub fn pop(&mut self) {
        self.forget_model();
        unsafe { sys::Z3_solver_pop(self.context, self.solver, 1) };
        self.note_error();
    }

    pub fn assert(&mut self, formulas: &Formulas, formula: Expr) {
        self.assert_in(self.solver, formulas, formula);
    }

    fn assert_in(&mut self, solver: sys::Z3_solver, formulas: &Formulas, formula: Expr) {
        if let Some(formula) = self.expr(formulas, formula) {
            unsafe { sys::Z3_solver_assert(self.context, solver, formula) };
            self.note_error();
        }
    }

    pub fn check(&mut self, limit: Limit) -> Answer {
        self.forget_model();
        self.solve(self.solver, limit)
    }

    pub fn check_with(&mut self, formulas: &Formulas, more: &[Expr], limit: Limit) -> Answer {
        self.push();
        more.iter().for_each(|formula| self.assert(formulas, *formula));
        let answer = self.check(limit);
        self.pop();
        answer
    }

    /// Solves just these formulas, whatever is asserted.
    pub fn check_apart(
        &mut self,
        engine: Engine,
        formulas: &Formulas,
        these: &[Expr],
        limit: Limit,
    ) -> Answer {
        let Some(solver) = self.one_off_solver(engine) else { return Answer::Unknown };
        let seed = match engine {
            Engine::General => c"random_seed",
            Engine::Polynomial => c"seed",
        };
        self.configure(solver, &[(seed, self.seed)]);
        these.iter().for_each(|formula| self.assert_in(solver, formulas, *formula));
        let answer = self.solve(solver, limit);
        unsafe { sys::Z3_solver_dec_ref(self.context, solver) };
        answer
    }

    fn one_off_solver(&mut self, engine: Engine) -> Option<sys::Z3_solver> {
        let steps: &[&CStr] = match engine {
            Engine::General => &[c"simplify", c"propagate-values", c"solve-eqs", c"simplify", c"smt"],
            Engine::Polynomial => &[c"qfnra-nlsat"],
        };
        let context = self.context;
        unsafe {
            let hold =
                |tactic: Option<sys::Z3_tactic>| tactic.inspect(|&it| sys::Z3_tactic_inc_ref(context, it));
            let mut whole = hold(sys::Z3_mk_tactic(context, steps[0].as_ptr()))?;
            for step in &steps[1..] {
                let parts = [whole, hold(sys::Z3_mk_tactic(context, step.as_ptr()))?];
                whole = hold(sys::Z3_tactic_and_then(context, parts[0], parts[1]))?;
                parts.into_iter().for_each(|part| sys::Z3_tactic_dec_ref(context, part));
            }
            let solver = sys::Z3_mk_solver_from_tactic(context, whole)?;
            sys::Z3_solver_inc_ref(context, solver);
            sys::Z3_tactic_dec_ref(context, whole);
            Some(solver)
        }
    }

    fn solve(&mut self, solver: sys::Z3_solver, limit: Limit) -> Answer {
        // To Z3, a limit of 0 is none.
        let milliseconds =
            limit.timeout.map_or(u32::MAX.into(), |time| time.as_millis().clamp(1, u32::MAX.into()));
        let limits = [limit.rlimit.max(1).into(), milliseconds];
        let before = std::mem::replace(&mut self.limits, limits);
        for (at, name) in [c"rlimit", c"timeout"].into_iter().enumerate() {
            if limits[at] != before[at] {
                let value = text(&limits[at].to_string());
                unsafe { sys::Z3_update_param_value(self.context, name.as_ptr(), value.as_ptr()) };
                self.note_error();
            }
        }
        let start = Instant::now();
        let answer = unsafe { sys::Z3_solver_check(self.context, solver) };
        self.note_error();
        self.has_timed_out |= answer == sys::Z3_L_UNDEF && start.elapsed().as_millis() >= milliseconds;
        match answer {
            _ if self.error.is_some() => Answer::Unknown,
            sys::Z3_L_FALSE => Answer::Unsat,
            sys::Z3_L_TRUE => Answer::Sat,
            _ => Answer::Unknown,
        }
    }

    /// All the work done in this context, in the units of `rlimit`, modulo 2^32.
    pub fn work(&self) -> u32 {
        let context = self.context;
        unsafe {
            let Some(stats) = sys::Z3_solver_get_statistics(context, self.solver) else { return 0 };
            sys::Z3_stats_inc_ref(context, stats);
            let is_count =
                |&at: &u32| CStr::from_ptr(sys::Z3_stats_get_key(context, stats, at)) == c"rlimit count";
            let count = (0..sys::Z3_stats_size(context, stats)).rev().find(is_count).map_or(0, |at| {
                if sys::Z3_stats_is_uint(context, stats, at) {
                    sys::Z3_stats_get_uint_value(context, stats, at)
                } else {
                    sys::Z3_stats_get_double_value(context, stats, at) as u64 as u32
                }
            });
            sys::Z3_stats_dec_ref(context, stats);
            count
        }
    }

    pub fn load_model(&mut self) {
        self.forget_model();
        self.model = unsafe { sys::Z3_solver_get_model(self.context, self.solver) };
        if let Some(model) = self.model {
            unsafe { sys::Z3_model_inc_ref(self.context, model) };
        }
    }

    fn forget_model(&mut self) {
        if let Some(model) = self.model.take() {
            unsafe { sys::Z3_model_dec_ref(self.context, model) };
        }
    }

    pub fn read(&mut self, formulas: &Formulas, expr: Expr) -> Reading {
        let Some(asked) = self.expr(formulas, expr) else { return Reading::Open };
        let (context, mut value) = (self.context, asked);
        unsafe {
            if !self.model.is_some_and(|model| sys::Z3_model_eval(context, model, asked, false, &mut value)) {
                return Reading::Open;
            }
            // Kept alive, so that its id is not used again.
            self.keep(Some(value));
            let sort = formulas.sort(expr);
            if sort == SmtSort::Bool {
                return match sys::Z3_get_bool_value(context, value) {
                    sys::Z3_L_TRUE => Reading::Bool(true),
                    sys::Z3_L_FALSE => Reading::Bool(false),
                    _ => Reading::Open,
                };
            }
            if sort != SmtSort::Int {
                return Reading::Other(sys::Z3_get_ast_id(context, value));
            }
            if !sys::Z3_is_numeral_ast(context, value) {
                return Reading::Open;
            }
            let digits = CStr::from_ptr(sys::Z3_get_numeral_string(context, value)).to_string_lossy();
            digits.parse().map_or_else(|_| Reading::Other(sys::Z3_get_ast_id(context, value)), Reading::Int)
        }
    }
}

impl Drop for Z3 {
    fn drop(&mut self) {
        self.forget_model();
        unsafe { sys::Z3_solver_dec_ref(self.context, self.solver) };
        self.release();
        unsafe { sys::Z3_del_context(self.context) };
    }
}
