//! Values in the syntax of annotations.

use sepal_memmodel::interp::BlockId;
use sepal_specs::eval::Value;
use sepal_specs::{Sort, Subst, Unit};

use crate::function_value::FunctionValue;
use crate::heap::Numbering;

/// A longer value is cut short.
const MOST_CHARACTERS: usize = 400;

pub struct Printer<'p> {
    pub unit: &'p Unit,
    pub numbering: &'p Numbering,
    /// Pointers that have a name, such as a parameter's.
    pub names: &'p [(Value, String)],
}

impl Printer<'_> {
    pub fn show(&self, value: &Value, sort: &Sort) -> String {
        let mut text = self.value(value, sort);
        if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS) {
            text.replace_range(end.., "...");
        }
        text
    }

    fn list<'v>(&self, values: impl IntoIterator<Item = &'v Value>, sort: &Sort) -> String {
        values.into_iter().map(|value| self.value(value, sort)).collect::<Vec<_>>().join(", ")
    }

    /// Where `sort` is a parameter, the value's own form has to do.
    fn value(&self, value: &Value, sort: &Sort) -> String {
        match (FunctionValue::of(value), sort) {
            (Some(FunctionValue::Named(id)), _) => return self.unit.specs.functions[id].name.to_string(),
            (Some(FunctionValue::MadeUp(made_up)), Sort::Function(sorts)) => {
                return made_up.show(|result| self.value(result, sorts.last().unwrap_or(sort)));
            }
            _ => {}
        }
        let (key, element) = match sort {
            Sort::Seq(element) | Sort::Set(element) | Sort::Bag(element) => (sort, &**element),
            Sort::Map(key, element) => (&**key, &**element),
            _ => (sort, sort),
        };
        match (value, sort) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(number), _) => number.to_string(),
            (Value::Rat(number), _) => number.to_string(),
            (Value::Opaque(bits), _) => format!("{:?}", f64::from_bits(*bits)),
            (Value::Ptr { .. }, _) => self.pointer(value),
            (Value::Seq(all), _) => format!("[{}]", self.list(all, element)),
            (Value::Set(all), _) => format!("{{{}}}", self.list(all, element)),
            (Value::Bag(all), _) => format!("bag_of([{}])", self.list(all, element)),
            (Value::Map(map), _) => {
                let entry = |(k, v)| format!("{} := {}", self.value(k, key), self.value(v, element));
                format!("{{{}}}", map.iter().map(entry).collect::<Vec<_>>().join(", "))
            }
            (Value::Record(values), Sort::Record(fields)) => {
                let is_tuple = fields.first().is_none_or(|(name, _)| &**name == "0");
                let field = |((name, sort), value): (&(_, Sort), _)| match is_tuple {
                    true => self.value(value, sort),
                    false => format!("{name}: {}", self.value(value, sort)),
                };
                let parts = fields.iter().zip(values).map(field).collect::<Vec<_>>().join(", ");
                if is_tuple { format!("({parts})") } else { format!("{{{parts}}}") }
            }
            (Value::Data(index, values), Sort::Data(id, arguments)) => {
                let datatype = &self.unit.specs.datatypes[*id];
                let (constructor, instance) =
                    (&datatype.constructors[*index as usize], Subst::of_sorts(&datatype.params, arguments));
                let fields = constructor.fields.iter().zip(values);
                let parts: Vec<_> =
                    fields.map(|((_, sort), value)| self.value(value, &instance.sort(sort))).collect();
                if parts.is_empty() {
                    constructor.name.to_string()
                } else {
                    format!("{}({})", constructor.name, parts.join(", "))
                }
            }
            (Value::Record(values) | Value::Data(_, values), _) => format!("({})", self.list(values, sort)),
        }
    }

    fn pointer(&self, pointer: &Value) -> String {
        let Ok((block, offset)) = self.numbering.target(pointer) else { return "NULL".into() };
        if let Some((_, name)) = self.names.iter().find(|(named, _)| named == pointer) {
            return name.clone();
        }
        let start = self.numbering.address(block, 0);
        let start = self
            .names
            .iter()
            .find(|(named, _)| *named == start)
            .map_or_else(|| self.block(block), |(_, name)| name.clone());
        if offset == 0 { start } else { format!("(char *){start} + {offset}") }
    }

    fn block(&self, block: BlockId) -> String {
        self.numbering
            .name(block)
            .map_or_else(|| format!("&object{}", self.numbering.rank(block)), |name| format!("&{name}"))
    }
}
