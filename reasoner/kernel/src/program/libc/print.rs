//! `printf` and its kin. A literal format says what each further argument must be.

use sepal_memmodel::printf::string_arguments;
use sepal_memmodel::survey::loaded_global;

use super::*;

/// The positions of a call's stream and of its format, where it has them.
type Positions = [Option<usize>; 2];

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Calls by the function's contract, with what this call's stream and format need in place of its
    /// first clause, `requires false`.
    pub fn print(&mut self, goal: Goal, call: &Call<'_, 'u>, [stream, format]: Positions) -> Values<'u, S> {
        let unit = self.unit();
        let is_standard = |stream| loaded_global(stream).is_some_and(|id| is_output_stream(unit, id));
        if let Some(stream) = stream.map(|at| &call.arguments[at]).filter(|stream| !is_standard(*stream)) {
            return Err(unsupported(stream.span, "a stream other than `stdout` and `stderr`").into());
        }
        let mut contract = unit.specs.contracts[&call.id].clone();
        contract.pre.remove(0);
        let strings = format.map(|at| string_arguments(&unit.program, call.name, call.arguments, at));
        for at in strings.transpose()?.into_iter().flatten() {
            let ty = RType::plain(self.string_type().expect("libc.h declares `String`"));
            let text = self.fresh("text", Sort::Int.seq());
            let atom = specs::Atom::Refines { value: text.term(), ty, subject: call.values[at].clone() };
            let assertion = vec![Conjunct { binds: vec![text], atom, span: call.arguments[at].span }];
            contract.pre.push(Clause { is_lent: true, assertion });
        }
        let (declared, site) = self.contract_of(call.id, call.span)?;
        let duty = (Check::Precondition(declared, site), call.span);
        let entered = self.pass((goal, Subst::default()), &contract, (call.values, &[]), duty)?;
        for_all(entered, |path| self.receive(path, &contract, site))
    }
}
