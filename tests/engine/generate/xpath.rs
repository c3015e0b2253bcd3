use fastrand::Rng;

use super::{CONSTANTS, NUMBERS, SIGNS, one_in, pick};
use crate::model::{AnyQuery, Expression, Step};

pub struct Maker<'r> {
    pub rng: Rng,
    pub constants: &'r mut Rng,
}

impl Maker<'_> {
    pub fn query(mut self) -> AnyQuery {
        let mut steps = self.steps(2);
        steps[0].descend |= self.rng.bool();
        AnyQuery::XPath { ordered: one_in(&mut self.rng, 3), steps }
    }

    fn steps(&mut self, depth: usize) -> Vec<Step> {
        let mut steps = Vec::new();
        for _ in 0..pick(&mut self.rng, if depth == 2 { &[1, 2, 3] } else { &[0, 1, 1, 1, 2] }) {
            let count = if depth == 0 { 0 } else { pick(&mut self.rng, &[0, 0, 0, 1, 1, 2][..2 + 2 * depth]) };
            let predicates = (0..count).map(|_| self.predicate(depth - 1)).collect();
            steps.push(Step {
                descend: one_in(&mut self.rng, 4),
                test: pick(&mut self.rng, &["a", "a", "a", "b", "b", "b", "c", "*", "*", "*:a", "a.b"]),
                predicates,
            });
        }
        if steps.is_empty() || one_in(&mut self.rng, 6) {
            let test = pick(&mut self.rng, &["@k", "@k", "@*", "text()", "text()", "."]);
            let predicates =
                (test != "." && one_in(&mut self.rng, 10)).then(|| self.predicate(0)).into_iter().collect();
            steps.push(Step { descend: one_in(&mut self.rng, 6), test, predicates });
        }
        steps
    }

    fn path(&mut self, depth: usize) -> Expression {
        if one_in(&mut self.rng, 25) {
            Expression::Absolute(self.steps(0))
        } else {
            Expression::Relative(self.steps(depth))
        }
    }

    fn constant(&mut self) -> Expression {
        if self.rng.bool() {
            Expression::Text(pick(self.constants, &CONSTANTS))
        } else {
            Expression::Number(pick(self.constants, &NUMBERS))
        }
    }

    fn predicate(&mut self, depth: usize) -> Expression {
        let sign = pick(&mut self.rng, &SIGNS);
        let binary = |left, sign, right| Expression::Binary(Box::new(left), sign, Box::new(right));
        match self.rng.usize(..22) {
            0..8 => self.path(depth),
            8..12 => binary(self.path(depth), sign, self.constant()),
            12 => binary(self.constant(), sign, self.path(depth)),
            13 => binary(self.path(0), sign, self.path(0)),
            14..17 => binary(self.predicate(0), pick(&mut self.rng, &["and", "or"]), self.predicate(0)),
            17 => Expression::Call("not", vec![self.predicate(depth)]),
            18 | 19 => Expression::Call(
                pick(&mut self.rng, &["contains", "starts-with"]),
                vec![self.path(0), Expression::Text(pick(self.constants, &CONSTANTS))],
            ),
            20 => {
                if self.rng.bool() {
                    Expression::Number(pick(self.constants, &[1.0, 2.0]))
                } else {
                    Expression::Call("last", Vec::new())
                }
            }
            _ => binary(Expression::Call("position", Vec::new()), sign, self.constant()),
        }
    }
}
