//! Queries as plain trees, which the generator makes, the reference evaluator reads, and `Display` writes as text.
//! They share nothing with the library's own.

use std::fmt::{self, Display, Formatter};

pub type Var = usize;

#[derive(Clone, Default)]
pub struct Select {
    pub ordered: bool,
    pub patterns: Vec<(Pattern, Origin)>,
    pub conditions: Vec<Condition>,
    pub order_by: Vec<(Value, bool)>,
    pub limit: Option<usize>,
    pub key: Vec<Var>,
    pub template: Option<Template>,
    pub blocks: Vec<Select>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Main,
    Other,
    Inside(Var),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Required,
    Optional,
    Not,
}

#[derive(Clone)]
pub enum Term {
    Text(&'static str),
    Var(Var),
}

#[derive(Clone)]
pub struct Pattern {
    pub presence: Presence,
    /// With a tag variable, the path is `$`.
    pub path: Path,
    pub tag: Option<Var>,
    pub index: Option<Var>,
    pub attributes: Vec<(&'static str, Term)>,
    pub content: Option<Term>,
    pub children: Vec<Pattern>,
    /// `ELEMENT_AS` if true, else `CONTENT_AS`.
    pub binder: Option<(bool, Var)>,
}

#[derive(Clone)]
pub enum Path {
    Name(&'static str),
    Any,
    /// Two plain names with a dot between them.
    Dotted(&'static str, &'static str),
    Then(Box<Path>, Box<Path>),
    Or(Box<Path>, Box<Path>),
    Repeat(Box<Path>, char),
}

#[derive(Clone)]
pub enum Condition {
    Compare(Value, &'static str, Value),
    In(Value, Vec<Value>),
    Call(&'static str, Vec<Value>),
    Mentions(Vec<Value>, String),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
    Not(Box<Condition>),
}

#[derive(Clone)]
pub enum Value {
    Var(Var),
    Text(&'static str),
    Number(f64),
    Call(&'static str, Vec<Value>),
    Aggregate(&'static str, Option<Box<Value>>, Box<Select>),
}

#[derive(Clone)]
pub enum Template {
    Var(Var),
    Text(&'static str),
    Computed(Value),
    Query(Box<Select>),
    Element { tag: Option<Var>, attribute: Option<Var>, skolem: Option<Var>, children: Vec<Template> },
}

#[derive(Clone)]
pub struct Step {
    pub descend: bool,
    /// A name, `*`, `.`, `@name`, `@*` or `text()`.
    pub test: &'static str,
    pub predicates: Vec<Expression>,
}

#[derive(Clone)]
pub enum Expression {
    Relative(Vec<Step>),
    Absolute(Vec<Step>),
    Text(&'static str),
    Number(f64),
    Binary(Box<Expression>, &'static str, Box<Expression>),
    Call(&'static str, Vec<Expression>),
}

#[derive(Clone)]
pub enum AnyQuery {
    XmlQl(Select),
    XPath { ordered: bool, steps: Vec<Step> },
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn each<T>(items: impl IntoIterator<Item = T>, write: impl Fn(T) -> String) -> String {
    items.into_iter().map(write).collect()
}

impl Display for Select {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let patterns = self.patterns.iter().map(|(pattern, origin)| match origin {
            Origin::Main => format!("{pattern} IN \"main\""),
            Origin::Other => format!("{pattern} IN \"other\""),
            Origin::Inside(var) => format!("{pattern} IN $v{var}"),
        });
        let clause = |keyword: &str, text: String| if text.is_empty() { text } else { format!("{keyword} {text} ") };
        f.write_str(if self.ordered { "ORDERED " } else { "" })?;
        f.write_str(&clause("WHERE", joined(patterns.chain(self.conditions.iter().map(ToString::to_string)), ", ")))?;
        f.write_str(&clause(
            "ORDER-BY",
            joined(
                self.order_by.iter().map(|(value, down)| format!("{value}{}", if *down { " DESCENDING" } else { "" })),
                ", ",
            ),
        ))?;
        f.write_str(&clause("LIMIT", joined(self.limit, "")))?;
        f.write_str(&clause("KEY", joined(self.key.iter().map(|&var| Value::Var(var)), ", ")))?;
        write!(
            f,
            "{}{}",
            clause("CONSTRUCT", joined(&self.template, "")),
            each(&self.blocks, |block| format!("{{ {block} }}"))
        )
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Var(var) => write!(f, "$v{var}"),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let presence = [(Presence::Optional, "OPTIONAL "), (Presence::Not, "NOT ")]
            .into_iter()
            .find(|(presence, _)| *presence == self.presence);
        write!(
            f,
            "{}<{}",
            presence.map_or("", |(_, word)| word),
            self.tag.map_or_else(|| self.path.to_string(), |var| format!("$v{var}"))
        )?;
        write!(
            f,
            "{}{}>",
            each(self.index, |var| format!("[$v{var}]")),
            each(&self.attributes, |(name, term)| format!(" {name}={term}"))
        )?;
        write!(f, "{}{}</>", joined(&self.content, ""), joined(&self.children, " "))?;
        f.write_str(&each(self.binder, |(whole, var)| {
            format!(" {} $v{var}", if whole { "ELEMENT_AS" } else { "CONTENT_AS" })
        }))
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) if name.contains('.') => write!(f, "\"{name}\""),
            Self::Name(name) => f.write_str(name),
            Self::Any => f.write_str("$"),
            Self::Dotted(first, second) => write!(f, "{first}.{second}"),
            Self::Then(first, second) => write!(f, "({first}).({second})"),
            Self::Or(first, second) => write!(f, "{first}|{second}"),
            Self::Repeat(path, sign) => write!(f, "({path}){sign}"),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Compare(left, sign, right) => write!(f, "{left} {sign} {right}"),
            Self::In(value, members) => write!(f, "{value} IN {{{}}}", joined(members, ", ")),
            Self::Call(name, arguments) => write!(f, "{name}({})", joined(arguments, ", ")),
            Self::Mentions(values, search) => write!(f, "mentions({}, '{search}')", joined(values, ", ")),
            Self::And(left, right) => write!(f, "({left} AND {right})"),
            Self::Or(left, right) => write!(f, "({left} OR {right})"),
            Self::Not(inner) => write!(f, "NOT {inner}"),
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Var(var) => write!(f, "$v{var}"),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Number(number) => write!(f, "{number}"),
            Self::Call(name, arguments) => write!(f, "{name}({})", joined(arguments, ", ")),
            Self::Aggregate(name, value, select) => write!(f, "{name}({} {select})", joined(value, "")),
        }
    }
}

impl Display for Template {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Var(var) => write!(f, "$v{var}"),
            Self::Text(text) => f.write_str(text),
            Self::Computed(value) => write!(f, "{{{value}}}"),
            Self::Query(select) => write!(f, "{{ {select} }}"),
            Self::Element { tag, attribute, skolem, children } => {
                let (attribute, skolem) =
                    (each(attribute, |var| format!(" at=$v{var}")), each(skolem, |var| format!(" ID=F($v{var})")));
                write!(
                    f,
                    "<{}{attribute}{skolem}>{}</>",
                    tag.map_or("o".into(), |var| format!("$v{var}")),
                    joined(children, "")
                )
            }
        }
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}{}",
            if self.descend { "//" } else { "/" },
            self.test,
            each(&self.predicates, |predicate| format!("[{predicate}]"))
        )
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Relative(steps) if steps[0].descend => write!(f, ".{}", joined(steps, "")),
            Self::Relative(steps) => f.write_str(&joined(steps, "")[1..]),
            Self::Absolute(steps) => f.write_str(&joined(steps, "")),
            Self::Text(text) => write!(f, "'{text}'"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Binary(left, sign, right) => write!(f, "({left} {sign} {right})"),
            Self::Call(name, arguments) => write!(f, "{name}({})", joined(arguments, ", ")),
        }
    }
}

impl Display for AnyQuery {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::XmlQl(select) => select.fmt(f),
            Self::XPath { ordered, steps } => {
                write!(f, "{}{}", if *ordered { "ORDERED " } else { "" }, joined(steps, ""))
            }
        }
    }
}
