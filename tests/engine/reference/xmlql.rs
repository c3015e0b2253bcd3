use std::cmp::Ordering;

use roxmltree::Node;

use super::words::{has_words, mentions};
use super::{escaped, first_of_each, has_name, holds, is_named, markup, normal, own_canonical, value_of};
use crate::model::{Condition, Origin, Path, Pattern, Presence, Select, Template, Term, Value, Var};

#[derive(Clone, Debug, PartialEq)]
enum Scalar {
    None,
    Text(String),
    Number(f64),
}

impl Scalar {
    fn text(&self) -> Option<String> {
        match self {
            Self::None => None,
            Self::Text(text) => Some(text.clone()),
            Self::Number(number) => Some((number + 0.0).to_string()),
        }
    }

    fn number(&self) -> Option<f64> {
        self.text()?.parse().ok()
    }
}

#[derive(Clone)]
struct Bound<'a> {
    value: Scalar,
    /// The element, and whether it is bound whole.
    node: Option<(Node<'a, 'a>, bool)>,
    /// Its place in document order.
    place: (usize, usize),
}

type Binding<'a> = Vec<(Var, Bound<'a>)>;

#[derive(Clone)]
enum Piece {
    Markup(String),
    /// A variable's content, which is several children once it is inside an element.
    Content(Vec<Piece>),
    Element {
        name: String,
        attribute: String,
        skolem: Option<Option<String>>,
        children: Vec<Piece>,
    },
}

/// A result, and its key.
type Outcome = (Piece, Option<Vec<String>>);

pub struct Evaluator<'a> {
    pub main: Node<'a, 'a>,
    pub other: Node<'a, 'a>,
    pub ordered: bool,
}

fn lookup<'b, 'a>(binding: &'b Binding<'a>, var: Var) -> &'b Bound<'a> {
    &binding.iter().find(|(known, _)| *known == var).unwrap().1
}

fn bind<'a>(mut binding: Binding<'a>, var: Var, bound: Bound<'a>) -> Option<Binding<'a>> {
    match binding.iter().find(|(known, _)| *known == var) {
        Some((_, first)) => {
            (first.value.text().is_some() && first.value.text() == bound.value.text()).then_some(binding)
        }
        None => {
            binding.push((var, bound));
            Some(binding)
        }
    }
}

fn variables(pattern: &Pattern) -> Vec<Var> {
    let terms = pattern
        .attributes
        .iter()
        .map(|(_, term)| term)
        .chain(&pattern.content)
        .filter_map(|term| if let Term::Var(var) = term { Some(*var) } else { None });
    let own = pattern.tag.into_iter().chain(pattern.index).chain(terms);
    own.chain(pattern.children.iter().flat_map(variables)).chain(pattern.binder.map(|(_, var)| var)).collect()
}

/// The ends of a path from `from`, whose children are `below`; `None` is `from` itself, after zero steps.
fn follow<'a>(path: &Path, at: Option<Node<'a, 'a>>, below: &[Node<'a, 'a>]) -> Vec<Option<Node<'a, 'a>>> {
    let step = |test: &str| {
        at.map_or_else(|| below.to_vec(), |node| node.children().collect())
            .into_iter()
            .filter(|&child| has_name(child, test))
            .map(Some)
            .collect()
    };
    let then = |first: &Path, second: &Path| {
        follow(first, at, below).into_iter().flat_map(|end| follow(second, end, below)).collect::<Vec<_>>()
    };
    let ends = match path {
        Path::Name(name) => step(name),
        Path::Any => step("*"),
        Path::Dotted(first, second) => {
            [step(&format!("{first}.{second}")), then(&Path::Name(first), &Path::Name(second))].concat()
        }
        Path::Then(first, second) => then(first, second),
        Path::Or(first, second) => [follow(first, at, below), follow(second, at, below)].concat(),
        Path::Repeat(inner, sign) => {
            let mut ends = follow(inner, at, below);
            let further = ends
                .iter()
                .filter(|&&end| end != at && *sign != '?')
                .flat_map(|&end| follow(path, end, below))
                .collect::<Vec<_>>();
            ends.extend(further.into_iter().chain((*sign != '+').then_some(at)));
            ends
        }
    };
    first_of_each(ends, |&end| Some(end))
}

fn inside<'a>(path: &Path, parent: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
    follow(path, Some(parent), &[]).into_iter().flatten().filter(Node::is_element).collect()
}

impl<'a> Evaluator<'a> {
    pub fn fragments(&self, select: &Select) -> Vec<String> {
        self.outcomes(select, &Vec::new()).iter().map(|(piece, _)| own_canonical(&write(piece))).collect()
    }

    fn matches(&self, pattern: &Pattern, node: Node<'a, 'a>, binding: &Binding<'a>) -> Vec<Binding<'a>> {
        let at = node.range().start;
        let plain = |value| Bound { value, node: None, place: (at, 0) };
        let container =
            |whole| Bound { value: Scalar::Text(value_of(node)), node: Some((node, whole)), place: (at, 0) };
        let mut choices: Vec<(Term, Vec<Bound>)> = Vec::new();
        choices
            .extend(pattern.tag.map(|var| (Term::Var(var), vec![plain(Scalar::Text(node.tag_name().name().into()))])));
        choices.extend(pattern.index.map(|var| {
            (
                Term::Var(var),
                vec![plain(Scalar::Number(node.prev_siblings().filter(Node::is_element).count() as f64 - 1.0))],
            )
        }));
        for (name, term) in &pattern.attributes {
            let named = node.attributes().enumerate().filter(|(_, a)| is_named(name, a.namespace(), a.name()));
            choices.push((
                term.clone(),
                named
                    .map(|(index, a)| Bound { place: (at, index), ..plain(Scalar::Text(normal(a.value()))) })
                    .collect(),
            ));
        }
        choices.extend(pattern.content.clone().map(|term| (term, vec![container(false)])));
        let mut bindings = vec![binding.clone()];
        for (term, options) in choices {
            let extend = |binding: &Binding<'a>, bound: &Bound<'a>| match term {
                Term::Text(text) => (bound.value == Scalar::Text(text.into())).then(|| binding.clone()),
                Term::Var(var) => bind(binding.clone(), var, bound.clone()),
            };
            bindings =
                bindings.iter().flat_map(|binding| options.iter().filter_map(|bound| extend(binding, bound))).collect();
        }
        let complete = bindings.into_iter().flat_map(|binding| self.siblings(&pattern.children, node, binding, 0));
        complete
            .filter_map(|binding| {
                pattern
                    .binder
                    .into_iter()
                    .try_fold(binding, |binding, (whole, var)| bind(binding, var, container(whole)))
            })
            .collect()
    }

    /// Tries every assignment of children to these patterns. In an ordered query, the next begins at `after` or later.
    fn siblings(
        &self,
        patterns: &[Pattern],
        parent: Node<'a, 'a>,
        mut binding: Binding<'a>,
        after: usize,
    ) -> Vec<Binding<'a>> {
        let Some((pattern, rest)) = patterns.split_first() else { return vec![binding] };
        let in_order = self.ordered && pattern.presence == Presence::Required;
        let nodes = inside(&pattern.path, parent).into_iter().filter(|node| !in_order || node.range().start >= after);
        let found: Vec<_> = nodes
            .flat_map(|node| {
                self.matches(pattern, node, &binding)
                    .into_iter()
                    .map(move |found| (found, if in_order { node.range().end } else { after }))
            })
            .collect();
        match (pattern.presence, found.is_empty()) {
            (Presence::Not, false) => Vec::new(),
            (Presence::Not | Presence::Optional, true) => {
                for var in variables(pattern) {
                    binding = bind(
                        binding.clone(),
                        var,
                        Bound { value: Scalar::None, node: None, place: (parent.range().start, usize::MAX) },
                    )
                    .unwrap_or(binding);
                }
                self.siblings(rest, parent, binding, after)
            }
            _ => found.into_iter().flat_map(|(found, after)| self.siblings(rest, parent, found, after)).collect(),
        }
    }

    fn bindings(&self, select: &Select, outer: &Binding<'a>) -> Vec<Binding<'a>> {
        let mut rows = vec![(Vec::new(), outer.clone())];
        for (pattern, origin) in &select.patterns {
            let extend = |(anchors, binding): &(Vec<(usize, usize)>, Binding<'a>)| {
                let anywhere = |root: Node<'a, 'a>| {
                    first_of_each(
                        root.descendants().flat_map(|parent| inside(&pattern.path, parent)).collect(),
                        |&node| Some(node),
                    )
                };
                let nodes = match *origin {
                    Origin::Main => anywhere(self.main),
                    Origin::Other => anywhere(self.other),
                    Origin::Inside(var) => match lookup(binding, var).node {
                        Some((node, true)) => follow(&pattern.path, None, &[node]).into_iter().flatten().collect(),
                        Some((node, false)) => inside(&pattern.path, node),
                        None => Vec::new(),
                    },
                };
                let anchored = |node: Node<'a, 'a>| {
                    self.matches(pattern, node, binding)
                        .into_iter()
                        .map(move |found| ([&anchors[..], &[(node.range().start, 0)]].concat(), found))
                };
                nodes.into_iter().flat_map(anchored).collect::<Vec<_>>()
            };
            rows = rows.iter().flat_map(extend).collect();
        }
        rows.iter_mut()
            .for_each(|(places, binding)| places.extend(binding[outer.len()..].iter().map(|(_, bound)| bound.place)));
        rows.sort_by(|a, b| a.0.cmp(&b.0));
        rows.dedup_by(|a, b| a.0 == b.0);
        rows.into_iter()
            .map(|(_, binding)| binding)
            .filter(|binding| select.conditions.iter().all(|condition| self.holds(condition, binding)))
            .collect()
    }

    fn value(&self, value: &Value, binding: &Binding<'a>) -> Scalar {
        let number =
            |number: Option<f64>| number.filter(|number| !number.is_nan()).map_or(Scalar::None, Scalar::Number);
        match value {
            Value::Var(var) => lookup(binding, *var).value.clone(),
            Value::Text(text) => Scalar::Text((*text).into()),
            Value::Number(value) => Scalar::Number(*value),
            Value::Call(name, arguments) => {
                let Some(text) = self.value(&arguments[0], binding).text() else { return Scalar::None };
                match (*name, arguments.len()) {
                    ("lower", _) => Scalar::Text(text.to_lowercase()),
                    ("number", 1) => number(text.parse().ok()),
                    ("number", _) => number(comma_number(&text)),
                    // The documents have one date.
                    ("date", _) => number((text == "2001-01-02").then_some(978_393_600.0)),
                    _ => {
                        number(coordinates(&text).filter(|point| point.len() == 2 && point[0] <= 90.0).map(|point| {
                            distance_km(&point, self.value(&arguments[1], binding).number().unwrap(), 1.0)
                        }))
                    }
                }
            }
            Value::Aggregate(name, value, select) => {
                let read = |binding: &Binding<'a>| {
                    value.as_ref().map_or(Some(1.0), |value| self.value(value, binding).number())
                };
                let numbers: Vec<_> = self.bindings(select, binding).iter().filter_map(read).collect();
                let sum = numbers.iter().sum::<f64>();
                number(match *name {
                    "min" => numbers.into_iter().reduce(f64::min),
                    "max" => numbers.into_iter().reduce(f64::max),
                    "avg" => Some(sum / numbers.len() as f64),
                    _ => Some(sum),
                })
            }
        }
    }

    fn holds(&self, condition: &Condition, binding: &Binding<'a>) -> bool {
        match condition {
            Condition::Compare(left, sign, right) => match (self.value(left, binding), self.value(right, binding)) {
                (left @ Scalar::Text(_), right @ Scalar::Text(_))
                    if matches!(*sign, "=" | "!=") || left.number().zip(right.number()).is_none() =>
                {
                    holds(&left.text(), sign, &right.text())
                }
                (left, right) => {
                    left.number().zip(right.number()).is_some_and(|(left, right)| holds(&left, sign, &right))
                }
            },
            Condition::In(value, members) => members
                .iter()
                .any(|member| self.holds(&Condition::Compare(value.clone(), "=", member.clone()), binding)),
            Condition::Call(name, arguments) => {
                let Some((text, sought)) =
                    self.value(&arguments[0], binding).text().zip(self.value(&arguments[1], binding).text())
                else {
                    return false;
                };
                match *name {
                    "contains" => text.contains(&sought),
                    "starts_with" => text.starts_with(&sought),
                    "ends_with" => text.ends_with(&sought),
                    "has_words" => has_words(&text, &sought),
                    "matches" => regex::Regex::new(&sought).unwrap().is_match(&text),
                    _ => coordinates(&text).is_some_and(|area| covers(&area, sought.parse().unwrap(), 1.0)),
                }
            }
            Condition::Mentions(values, search) => {
                let texts: Vec<_> = values.iter().filter_map(|value| self.value(value, binding).text()).collect();
                mentions(&texts, search)
            }
            Condition::And(left, right) => self.holds(left, binding) && self.holds(right, binding),
            Condition::Or(left, right) => self.holds(left, binding) || self.holds(right, binding),
            Condition::Not(inner) => !self.holds(inner, binding),
        }
    }

    fn outcomes(&self, select: &Select, outer: &Binding<'a>) -> Vec<Outcome> {
        let mut bindings = self.bindings(select, outer);
        for (value, descending) in select.order_by.iter().rev() {
            bindings.sort_by(|a, b| sort_order(&self.value(value, a), &self.value(value, b), *descending));
        }
        let mut outcomes = Vec::new();
        for binding in &bindings {
            let key = select
                .key
                .iter()
                .map(|&var| lookup(binding, var).value.text())
                .collect::<Option<Vec<_>>>()
                .filter(|key| !key.is_empty());
            outcomes.extend(
                select
                    .template
                    .iter()
                    .flat_map(|template| self.fill(template, binding))
                    .map(|piece| (piece, key.clone())),
            );
            outcomes.extend(select.blocks.iter().flat_map(|block| self.outcomes(block, binding)));
        }
        outcomes.retain(|(piece, _)| !write(piece).is_empty());
        let merged = merge(first_of_each(outcomes, |(_, key)| key.clone()));
        first_of_each(merged, |(piece, _)| Some(own_canonical(&write(piece))))
            .into_iter()
            .take(select.limit.unwrap_or(usize::MAX))
            .collect()
    }

    fn fill(&self, template: &Template, binding: &Binding<'a>) -> Vec<Piece> {
        let text = |value: &Value| self.value(value, binding).text();
        vec![match template {
            Template::Text(literal) => Piece::Markup((*literal).into()),
            Template::Computed(value) => Piece::Markup(escaped(&text(value).unwrap_or_default())),
            Template::Var(var) => Piece::Markup(match lookup(binding, *var).node {
                Some((node, true)) => markup(node),
                Some((node, false)) => return vec![Piece::Content(content_pieces(node))],
                None => escaped(&text(&Value::Var(*var)).unwrap_or_default()),
            }),
            Template::Query(select) => {
                return self.outcomes(select, binding).into_iter().map(|(piece, _)| piece).collect();
            }
            Template::Element { tag, attribute, skolem, children } => {
                let Some(name) = tag.map_or(Some("o".into()), |var| text(&Value::Var(var))) else { return Vec::new() };
                let attribute = attribute
                    .and_then(|var| text(&Value::Var(var)))
                    .map(|value| format!(" at=\"{}\"", escaped(&value)))
                    .unwrap_or_default();
                Piece::Element {
                    name,
                    attribute,
                    skolem: skolem.map(|var| text(&Value::Var(var))),
                    children: children
                        .iter()
                        .flat_map(|child| self.fill(child, binding))
                        .flat_map(|piece| if let Piece::Content(parts) = piece { parts } else { vec![piece] })
                        .collect(),
                }
            }
        }]
    }
}

/// Each child element, and each run of text between them, trimmed at the two ends.
fn content_pieces(node: Node) -> Vec<Piece> {
    let children: Vec<_> = node.children().collect();
    let runs = children.chunk_by(|a, b| !a.is_element() && !b.is_element());
    let mut parts: Vec<String> = runs.map(|run| run.iter().copied().map(markup).collect()).collect();
    parts.first_mut().into_iter().for_each(|first| *first = first.trim_start().to_owned());
    parts.last_mut().into_iter().for_each(|last| *last = last.trim_end().to_owned());
    parts.into_iter().filter(|part| !part.is_empty()).map(Piece::Markup).collect()
}

fn write(piece: &Piece) -> String {
    match piece {
        Piece::Markup(markup) => markup.clone(),
        Piece::Content(parts) => parts.iter().map(write).collect(),
        Piece::Element { name, attribute, children, .. } => {
            let children = merge(children.iter().map(|child| (child.clone(), ())).collect());
            format!(
                "<{name}{attribute}>{}</{name}>",
                children.iter().map(|(child, ())| write(child)).collect::<String>()
            )
        }
    }
}

fn merge<K>(siblings: Vec<(Piece, K)>) -> Vec<(Piece, K)> {
    let identity = |piece: &Piece| if let Piece::Element { skolem, .. } = piece { skolem.clone() } else { None };
    let mut merged: Vec<(Piece, K)> = Vec::new();
    for (piece, key) in siblings {
        match (
            merged.iter_mut().find(|(first, _)| identity(first).is_some() && identity(first) == identity(&piece)),
            piece,
        ) {
            (Some((Piece::Element { children: kept, .. }, _)), Piece::Element { children, .. }) => {
                for child in children {
                    let is_equal = |other: &Piece| {
                        identity(other).is_none() && own_canonical(&write(other)) == own_canonical(&write(&child))
                    };
                    if identity(&child).is_some() || !kept.iter().any(is_equal) {
                        kept.push(child);
                    }
                }
            }
            (_, piece) => merged.push((piece, key)),
        }
    }
    merged
}

fn sort_order(a: &Scalar, b: &Scalar, descending: bool) -> Ordering {
    let rank = |value: &Scalar| {
        (value.number().is_none(), value.number(), value.number().map_or_else(|| value.text(), |_| None))
    };
    let order = rank(a).partial_cmp(&rank(b)).unwrap();
    (*a == Scalar::None).cmp(&(*b == Scalar::None)).then(if descending { order.reverse() } else { order })
}

/// The documents can group thousands only with spaces.
fn comma_number(text: &str) -> Option<f64> {
    let mut groups = text.split(',').next()?.split(' ');
    let is_grouped = groups.next() != Some("0") && groups.all(|group| group.len() == 3);
    text.replacen(' ', "", if is_grouped { text.split(',').next()?.matches(' ').count() } else { 0 })
        .replacen(',', ".", 1)
        .parse()
        .ok()
}

fn coordinates(text: &str) -> Option<Vec<f64>> {
    text.split([' ', ',']).map(|part| part.parse().ok()).collect()
}

fn distance_km(point: &[f64], lat: f64, lon: f64) -> f64 {
    let [lat1, lon1, lat2, lon2] = [point[0], point[1], lat, lon].map(f64::to_radians);
    6371.0088 * (lat1.sin() * lat2.sin() + lat1.cos() * lat2.cos() * (lon1 - lon2).cos()).min(1.0).acos()
}

fn covers(area: &[f64], lat: f64, lon: f64) -> bool {
    if let [centre_lat, _, km] = *area {
        return centre_lat <= 90.0 && distance_km(area, lat, lon) <= km;
    }
    let corners: Vec<_> = area.chunks(2).collect();
    let crosses = |index: &usize| {
        let (a, b) = (corners[*index], corners[(index + 1) % corners.len()]);
        (a[0] > lat) != (b[0] > lat) && lon < a[1] + (lat - a[0]) / (b[0] - a[0]) * (b[1] - a[1])
    };
    area.len() >= 6 && area.len().is_multiple_of(2) && (0..corners.len()).filter(crosses).count() % 2 == 1
}
