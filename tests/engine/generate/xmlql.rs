use fastrand::Rng;

use super::{CONSTANTS, NUMBERS, REGEXES, SIGNS, one_in, pick, search};
use crate::model::{Condition, Origin, Path, Pattern, Presence, Select, Template, Term, Value, Var};

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Container,
    Name,
    Other,
}

pub struct Maker<'r> {
    rng: Rng,
    constants: &'r mut Rng,
    /// Each variable in scope, what it holds, and whether a further pattern may name it.
    scope: Vec<(Var, Holds, bool)>,
    variables: usize,
    /// Plain queries are those that the index decides alone, and whose fragments come from views.
    is_plain: bool,
}

impl<'r> Maker<'r> {
    pub fn new(mut rng: Rng, constants: &'r mut Rng) -> Self {
        Self { is_plain: rng.bool(), rng, constants, scope: Vec::new(), variables: 0 }
    }

    fn one_in(&mut self, odds: usize) -> bool {
        one_in(&mut self.rng, odds)
    }

    /// Never for a plain query.
    fn rarely(&mut self, odds: usize) -> bool {
        !self.is_plain && self.one_in(odds)
    }

    fn several<T>(&mut self, counts: &[usize], mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..pick(&mut self.rng, counts)).map(|_| make(self)).collect()
    }

    fn known(&mut self, is_fit: impl Fn(Holds, bool) -> bool) -> Option<Var> {
        let fit: Vec<_> =
            self.scope.iter().filter(|(_, holds, joinable)| is_fit(*holds, *joinable)).map(|(var, ..)| *var).collect();
        self.rng.choice(fit)
    }

    pub fn query(mut self) -> Select {
        self.select(2, true)
    }

    fn select(&mut self, depth: usize, is_outermost: bool) -> Select {
        let outer = self.scope.clone();
        let mut select = self.where_clause(depth, is_outermost);
        if self.rarely(6) {
            select.order_by = self.several(&[1, 2], |maker| (maker.value(0), maker.rng.bool()));
        }
        select.limit = self.rarely(8).then(|| self.constants.usize(..3));
        select.blocks = (depth > 0 && self.rarely(8)).then(|| self.select(depth - 1, false)).into_iter().collect();
        if select.blocks.is_empty() || self.rng.bool() {
            select.key = self.one_in(6).then(|| self.known(|_, _| true)).flatten().into_iter().collect();
            select.template = Some(
                self.one_in(5)
                    .then(|| self.known(|_, _| true))
                    .flatten()
                    .map_or_else(|| self.element(depth), Template::Var),
            );
        }
        self.scope = outer;
        select
    }

    fn where_clause(&mut self, depth: usize, is_outermost: bool) -> Select {
        // A nested WHERE may join on any outer variable.
        self.scope.iter_mut().for_each(|known| known.2 = true);
        let outer = self.scope.len();
        let mut select = Select { ordered: is_outermost && self.rarely(4), ..Select::default() };
        for _ in 0..if self.rarely(3) { 2 } else { 1 } {
            let origin = match self.known(|holds, _| holds == Holds::Container).filter(|_| !self.one_in(3)) {
                Some(var) => Origin::Inside(var),
                None if !(is_outermost && select.patterns.is_empty()) && self.rng.bool() => Origin::Other,
                None => Origin::Main,
            };
            let height = if is_outermost && select.patterns.is_empty() { 3 } else { 1 };
            select.patterns.push((self.pattern(Presence::Required, height, None, outer), origin));
        }
        select.conditions = self.several(&[0, 0, 1, 1, 2], |maker| maker.condition(depth));
        select
    }

    /// `enclosure` is where in the scope the variables of the enclosing NOT or OPTIONAL begin.
    fn bind(&mut self, holds: Holds, enclosure: Option<usize>, outer: usize) -> Var {
        let may_join = |(index, known): &(usize, &(Var, Holds, bool))| {
            known.2 && enclosure.is_none_or(|start| *index < outer || *index >= start)
        };
        let joinable: Vec<_> = self.scope.iter().enumerate().filter(may_join).map(|(_, known)| known.0).collect();
        self.rarely(4).then(|| self.rng.choice(joinable)).flatten().unwrap_or_else(|| {
            self.variables += 1;
            self.scope.push((self.variables, holds, true));
            self.variables
        })
    }

    fn pattern(&mut self, presence: Presence, height: usize, enclosure: Option<usize>, outer: usize) -> Pattern {
        let start = self.scope.len();
        let enclosure = if presence == Presence::Required { enclosure } else { Some(start) };
        let term = |maker: &mut Self, holds| {
            if maker.one_in(3) {
                Term::Text(pick(maker.constants, &CONSTANTS))
            } else {
                Term::Var(maker.bind(holds, enclosure, outer))
            }
        };
        let tag = self.one_in(12).then(|| self.bind(Holds::Name, enclosure, outer));
        let path = if tag.is_some() { Path::Any } else { self.path(2) };
        let index = self.one_in(14).then(|| self.bind(Holds::Other, enclosure, outer));
        let attributes = self.several(&[0, 0, 0, 0, 1], |maker| {
            (pick(&mut maker.rng, &["k", "k", "k", "m", "p:k", "*:k"]), term(maker, Holds::Other))
        });
        let children = self.several(
            if height == 0 { &[0] } else { [&[0, 0, 1][..], &[0, 0, 1, 2], &[0, 1, 1, 2, 2]][height - 1] },
            |maker| {
                let presence = if maker.one_in(7) {
                    Presence::Optional
                } else if maker.rarely(7) {
                    Presence::Not
                } else {
                    Presence::Required
                };
                maker.pattern(presence, height - 1, enclosure, outer)
            },
        );
        let content = (children.is_empty() && !self.one_in(4)).then(|| term(self, Holds::Container));
        let binder = self.one_in(8).then(|| (self.rng.bool(), self.bind(Holds::Container, enclosure, outer)));
        if presence != Presence::Required {
            self.scope[start..].iter_mut().for_each(|known| known.2 = false);
        }
        Pattern { presence, path, tag, index, attributes, content, children, binder }
    }

    fn path(&mut self, depth: usize) -> Path {
        if depth == 0 || !self.rarely(4) {
            return if self.one_in(6) {
                Path::Any
            } else {
                Path::Name(pick(
                    &mut self.rng,
                    &["a", "a", "a", "a", "b", "b", "b", "b", "c", "c", "p:a", "*:a", "a.b"],
                ))
            };
        }
        let (first, second) = (Box::new(self.path(depth - 1)), Box::new(self.path(depth - 1)));
        match self.rng.usize(..5) {
            0 => Path::Dotted("a", pick(&mut self.rng, &["a", "b"])),
            1 => Path::Then(first, second),
            2 => Path::Or(first, second),
            _ => Path::Repeat(first, pick(&mut self.rng, &['*', '+', '?'])),
        }
    }

    fn text(&mut self) -> Value {
        Value::Text(pick(self.constants, &CONSTANTS))
    }

    fn number(&mut self) -> Value {
        Value::Number(pick(self.constants, &NUMBERS))
    }

    fn constant(&mut self) -> Value {
        if self.rng.bool() { self.text() } else { self.number() }
    }

    fn value(&mut self, depth: usize) -> Value {
        if depth > 0 && self.rarely(8) {
            let (outer, name) =
                (self.scope.clone(), pick(&mut self.rng, &["count", "count", "min", "max", "sum", "avg"]));
            let select = self.where_clause(0, false);
            let value = (name != "count").then(|| Box::new(self.value(0)));
            self.scope = outer;
            return Value::Aggregate(name, value, Box::new(select));
        }
        let Some(variable) = self.known(|_, _| true).map(Value::Var) else { return self.constant() };
        match self.rng.usize(..16) {
            0 | 1 => Value::Call("lower", vec![variable]),
            2 => Value::Call("number", vec![variable]),
            3 => Value::Call("number", vec![variable, Value::Text(",")]),
            4 => Value::Call("date", vec![variable]),
            _ => variable,
        }
    }

    fn condition(&mut self, depth: usize) -> Condition {
        let value = self.value(depth);
        match self.rng.usize(..20) {
            16.. => {
                let mut values = self.several(&[0, 0, 1, 1, 3], |maker| maker.value(0));
                values.push(value);
                Condition::Mentions(values, search(self.constants))
            }
            0..3 if depth > 0 => {
                Condition::Or(Box::new(self.condition(depth - 1)), Box::new(self.condition(depth - 1)))
            }
            3 if depth > 0 => Condition::And(Box::new(self.condition(depth - 1)), Box::new(self.condition(depth - 1))),
            4 if depth > 0 && !self.is_plain => Condition::Not(Box::new(self.condition(depth - 1))),
            5 | 6 => Condition::In(value, self.several(&[1, 2, 3], Self::constant)),
            7..10 => Condition::Call(
                pick(&mut self.rng, &["contains", "starts_with", "ends_with", "has_words"]),
                vec![value, self.text()],
            ),
            10 => match self.rng.usize(..5) {
                0 | 3 | 4 => Condition::Call("matches", vec![value, Value::Text(pick(self.constants, &REGEXES))]),
                1 => Condition::Call(
                    "covers",
                    vec![value, Value::Number(pick(self.constants, &[1.0, 4.0])), Value::Number(1.0)],
                ),
                _ => Condition::Compare(
                    Value::Call("distance_km", vec![value, self.number(), Value::Number(1.0)]),
                    pick(&mut self.rng, &["<", "<=", ">"]),
                    Value::Number(60.0),
                ),
            },
            11 | 12 if !self.is_plain => Condition::Compare(value, pick(&mut self.rng, &SIGNS), self.value(0)),
            13 => Condition::Compare(self.constant(), pick(&mut self.rng, &SIGNS), value),
            _ => Condition::Compare(value, pick(&mut self.rng, &SIGNS), self.constant()),
        }
    }

    fn element(&mut self, depth: usize) -> Template {
        let sometimes = |maker: &mut Self, happens: bool, holds: Option<Holds>| {
            happens.then(|| maker.known(|has, _| holds.is_none_or(|holds| has == holds))).flatten()
        };
        let (has_tag, has_attribute, has_skolem) = (self.one_in(4), self.one_in(3), self.rarely(5));
        Template::Element {
            tag: sometimes(self, has_tag, Some(Holds::Name)),
            attribute: sometimes(self, has_attribute, None),
            skolem: sometimes(self, has_skolem, None),
            children: self.several(&[0, 1, 1, 2], |maker| match (maker.rng.usize(..8), maker.known(|_, _| true)) {
                (0, _) if depth > 0 => maker.element(depth - 1),
                (1 | 2, _) if depth > 0 && !maker.is_plain => Template::Query(Box::new(maker.select(depth - 1, false))),
                (3, _) => Template::Computed(maker.value(depth)),
                (4, _) | (_, None) => Template::Text(":"),
                (_, Some(var)) => Template::Var(var),
            }),
        }
    }
}
