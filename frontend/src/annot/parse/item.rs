//! The declarations at file level.

use sepal_specs::Property;

use super::{Owner, Parser, syntax};
use crate::annot::Result;
use crate::annot::ast::{Case, Generic, Item, ItemKind};

const MAX_GENERICS: usize = 12;

impl Parser<'_> {
    /// Parses declarations up to the end of the annotation or its first contract clause.
    pub fn items(&mut self, items: &mut Vec<Item>) -> Result<()> {
        if !self.at_clause(Owner::Function) {
            self.refuse_foreign_notation()?;
        }
        while !self.is_done() && !self.at_clause(Owner::Function) {
            items.push(if self.eat("datatype") {
                self.datatype()?
            } else if self.eat("function") {
                self.function()?
            } else if self.eat("type") {
                self.type_definition()?
            } else if self.at("lemma") || self.at("auto") {
                self.lemma()?
            } else {
                let keywords =
                    [&["type", "datatype", "function", "lemma"], Owner::Function.keywords()].concat();
                return Err(self.unknown_keyword("a declaration or a contract", &keywords));
            });
        }
        Ok(())
    }

    /// generics := ("<" ("pure"? name ("(" C-type ")")?),* ">")?
    pub(super) fn generics(&mut self) -> Result<Vec<Generic>> {
        let generics = self.angled(|parser| {
            let is_pure = parser.is_word(1) && parser.eat("pure");
            let name = parser.ident("a parameter's name")?;
            let subject = parser.eat("(").then(|| parser.sort()).transpose()?;
            if subject.is_some() {
                parser.expect(")")?;
            }
            Ok(Generic { name, is_pure, subject })
        })?;
        match generics.get(MAX_GENERICS) {
            Some(extra) => Err(syntax(extra.name.span, format!("more than {MAX_GENERICS} parameters"))),
            None => Ok(generics),
        }
    }

    /// datatype := "datatype" name generics "=" (name parameters?)|+ ";"
    fn datatype(&mut self) -> Result<Item> {
        let (name, generics) = (self.ident("the datatype's name")?, self.generics()?);
        self.expect("=")?;
        self.eat("|");
        let mut constructors = Vec::new();
        loop {
            let constructor = self.ident("a constructor")?;
            constructors.push((constructor, if self.at("(") { self.parameters()? } else { Vec::new() }));
            if !self.eat("|") {
                self.expect(";")?;
                return Ok(Item {
                    name,
                    generics,
                    parameters: Vec::new(),
                    kind: ItemKind::Datatype(constructors),
                });
            }
        }
    }

    /// function := "function" sort name generics parameters (("decreases" expr)? "=" expr)? ";"
    fn function(&mut self) -> Result<Item> {
        let result = self.result_sort()?;
        let name = self.ident("the function's name after its result's sort")?;
        let (generics, parameters) = (self.generics()?, self.parameters()?);
        let mut decreases = self.eat("decreases").then(|| self.expr()).transpose()?;
        if decreases.is_some() && self.peek(1) == "=" {
            self.eat(";");
        }
        let body = self.eat("=").then(|| self.expr()).transpose()?;
        if decreases.is_none() && self.eat("decreases") {
            decreases = Some(self.expr()?);
        }
        if !self.eat(";") {
            return Err(self.unexpected(if body.is_some() {
                "`;`"
            } else {
                "`=` and the function's body, or `;`"
            }));
        }
        Ok(Item { name, generics, parameters, kind: ItemKind::Function { result, decreases, body } })
    }

    /// type := "type" name generics parameters ":" sort ("{" case* "}")? ("derives" property,+)? ";"?
    fn type_definition(&mut self) -> Result<Item> {
        let (name, generics, parameters) =
            (self.ident("the type's name")?, self.generics()?, self.parameters()?);
        if !self.eat(":") {
            return Err(self.unexpected("`:` and the sort of the type's abstract values"));
        }
        let sort = self.result_sort()?;
        let mut cases = (!self.at(";") && !self.at("derives")).then(Vec::new);
        if let Some(cases) = &mut cases {
            self.expect("{")?;
            while !self.eat("}") {
                cases.push(self.case()?);
            }
        }
        let mut derives = Vec::new();
        while self.eat(if derives.is_empty() { "derives" } else { "," }) {
            let Some(property) = Property::ALL.into_iter().find(|property| self.at(property.keyword()))
            else {
                return Err(self.unknown_keyword("a property", &Property::ALL.map(Property::keyword)));
            };
            if cases.is_none() && property != Property::Functor {
                return Err(syntax(
                    self.here(),
                    "a type that is declared without cases can derive only `functor`",
                ));
            }
            derives.push((property, self.take().span));
        }
        self.eat(";");
        Ok(Item { name, generics, parameters, kind: ItemKind::Type { sort, cases, derives } })
    }

    /// case := "case" assertion "=>" expr ";"
    fn case(&mut self) -> Result<Case> {
        let start = self.position;
        if !self.eat("case") {
            return Err(self.unexpected("`case` or `}`"));
        }
        let assertion = self.assertion()?;
        if !self.eat("=>") {
            return Err(self.unexpected("`,`, or `=>` and the case's abstract value"));
        }
        let result = self.expr()?;
        if !self.at("}") {
            self.expect(";")?;
        }
        Ok(Case { assertion, result, span: self.since(start) })
    }

    /// lemma := "auto"? "lemma" name generics parameters clause* ("{" statement* "}" ";"?)?
    fn lemma(&mut self) -> Result<Item> {
        let is_auto = self.eat("auto");
        self.expect("lemma")?;
        if self.at("void") && self.is_word(1) {
            let error = syntax(self.here(), "`lemma void` is VeriFast, which Sepal doesn't read");
            return Err(error.note("a lemma has no result: `lemma name(int x) requires A; ensures B;`"));
        }
        let (name, generics, parameters) =
            (self.ident("the lemma's name")?, self.generics()?, self.parameters()?);
        if !self.at_clause(Owner::Lemma) {
            return Err(self.unexpected("`requires` or `ensures`"));
        }
        let mut clauses = Vec::new();
        while self.at_clause(Owner::Lemma) {
            clauses.push(self.clause(Owner::Lemma)?);
        }
        let body = self.at("{").then(|| self.block()).transpose()?;
        if body.is_some() {
            self.eat(";");
        }
        Ok(Item { name, generics, parameters, kind: ItemKind::Lemma { is_auto, clauses, body } })
    }
}
