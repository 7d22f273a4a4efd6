//! Which refinement types own nothing.

use super::{atoms_in, refinement_in};
use crate::{Atom, ParamId, RType, Sort, Specs, Subst, TypeId, TypeKind, work};

/// A type parameter that no annotation has, for stating laws. It stands for any type, or for any pure one.
pub fn spare_param(specs: &Specs, number: u32, is_pure: bool) -> ParamId {
    ParamId(2 * (specs.params.next_handle().0 + number) + u32::from(is_pure))
}

impl Specs {
    /// Whether the type has no place, share or `freeable`.
    pub fn is_pure_type(&self, ty: &RType) -> bool {
        self.is_pure_within(ty, &mut Vec::new())
    }

    /// A type that recurs is pure unless something else in it is not.
    fn is_pure_within(&self, ty: &RType, enclosing: &mut Vec<(TypeId, Vec<bool>)>) -> bool {
        work::spend(work::STEPS_PER_VISIT);
        let (id, types) = match ty {
            RType::Param(param) => return self.params.get(*param).map_or(param.0 % 2 == 1, |it| it.is_pure),
            RType::Named { id, types, .. } if self.types[*id].has_cases() => (*id, types),
            RType::Named { id, .. } => return self.types[*id].kind != TypeKind::Declared,
            _ => return ty.children().into_iter().all(|ty| self.is_pure_within(ty, enclosing)),
        };
        let atoms: Vec<_> = self.types[id].cases.iter().flat_map(|case| atoms_in(&case.assertion)).collect();
        if atoms
            .iter()
            .any(|it| matches!(it, Atom::PointsTo { .. } | Atom::Freeable { .. } | Atom::Share { .. }))
        {
            return false;
        }
        let key = (id, types.iter().map(|ty| self.is_pure_within(ty, enclosing)).collect::<Vec<_>>());
        if enclosing.contains(&key) {
            return true;
        }
        let mut names = Subst::default();
        for (param, is_pure) in self.types[id].params.iter().zip(&key.1) {
            names.bind_type(*param, RType::Param(spare_param(self, 0, *is_pure)), Sort::Param(*param));
        }
        enclosing.push(key);
        let mut used = atoms.into_iter().filter_map(refinement_in);
        let is_pure = used.all(|ty| self.is_pure_within(&names.rtype(ty), enclosing));
        enclosing.pop();
        is_pure
    }
}
