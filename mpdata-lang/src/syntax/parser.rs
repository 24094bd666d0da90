//! From tokens to a tree, by precedence climbing.

use super::tokens::{Token, Word};
use super::{Expr, Form, Path, Root, Vocabulary};
use crate::mistakes::{Diagnostic, Place, Result};

/// The deepest that brackets, calls, signs and operators such as ∇ can nest.
const MAX_NESTING: usize = 64;
/// The most operations from the root of a term to one of its names, as in a long sum.
const MAX_HEIGHT: usize = 256;

/// Rust's keywords, less those that can start a path. No function can have such a name.
const KEYWORDS: &str = "_ abstract as async await become box break const continue do dyn else enum \
    extern false final fn for if impl in let loop macro match mod move mut override priv pub ref \
    return static struct trait true type typeof unsafe unsized use virtual where while yield";

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 5] = [
    &["||"],
    &["&&"],
    &["<", "<=", ">", ">=", "==", "!="],
    &["+", "-"],
    &["*", "/", "·", "×", "⊗"],
];

struct Parser<'a> {
    /// In reverse, so that the next is last. `End` is never taken.
    tokens: Vec<Token>,
    /// In blackboard notation: the model's names.
    blackboard: Option<&'a Vocabulary>,
    nesting: usize,
    /// Whether the next `‖` closes a norm.
    is_in_norm: bool,
}

pub fn parse(mut tokens: Vec<Token>, root: Root, blackboard: Option<&Vocabulary>) -> Result<Expr> {
    tokens.reverse();
    let mut parser = Parser { tokens, blackboard, nesting: 0, is_in_norm: false };
    let expr = if root == Root::Equation { parser.equation()? } else { parser.choice()? };
    if parser.peek().word == Word::End { Ok(expr) } else { Err(parser.unexpected("an operator")) }
}

fn node(form: Form, place: Place) -> Result<Expr> {
    let height = 1 + form.children().iter().map(|child| child.height).max().unwrap_or(0);
    if height > MAX_HEIGHT {
        return Err(place.error(format!(
            "the term chains more than {MAX_HEIGHT} operations; split it over several `#[rhs(..)]`"
        )));
    }
    Ok(Expr { form, place, height })
}

fn unraw(spelling: &str) -> &str {
    spelling.trim_start_matches("r#")
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.tokens.len() - 1]
    }

    fn take(&mut self) -> Token {
        let token = self.peek().clone();
        self.tokens.truncate((self.tokens.len() - 1).max(1));
        token
    }

    fn sees(&self, symbols: &[&'static str]) -> Option<&'static str> {
        symbols.iter().copied().find(|&symbol| self.peek().word == Word::Symbol(symbol))
    }

    fn sees_name(&self, name: &str) -> bool {
        matches!(&self.peek().word, Word::Name(spelling) if spelling == name)
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        self.sees(&[symbol]).inspect(|_| drop(self.take())).is_some()
    }

    fn expect(&mut self, symbol: &'static str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Token { word, place, .. } = self.peek();
        place.error(match word {
            Word::Symbol("^") => "`^` is not a power here; write `a**b`".to_owned(),
            Word::Symbol(symbol) => format!("expected {wanted}, found `{symbol}`"),
            Word::End => format!("the term ends where {wanted} should follow"),
            _ if self.blackboard.is_some() => format!("expected {wanted}"),
            _ => format!("expected {wanted}; outside a string, a product needs its `*`"),
        })
    }

    /// Whether a factor follows with no operator before it.
    fn sees_juxtaposed(&self) -> bool {
        let starts = matches!(self.peek().word, Word::Number(_) | Word::Name(..))
            || self.sees(&["(", "[", "∇", "∂"]).is_some()
            || !self.is_in_norm && self.sees(&["‖"]).is_some();
        self.blackboard.is_some() && starts && !self.sees_name("else") && !self.sees_trailing_if()
    }

    /// Whether the `if` of `a if c else b` comes next. That of `a if c { .. }` starts a factor.
    fn sees_trailing_if(&self) -> bool {
        if self.blackboard.is_none() || !self.sees_name("if") {
            return false;
        }
        let mut depth = 0;
        for Token { word, .. } in self.tokens.iter().rev() {
            match word {
                Word::Symbol("{") if depth == 0 => return false,
                Word::Symbol(")" | "]" | "}" | "," | "=") if depth == 0 => break,
                Word::Name(name) if depth == 0 && name == "else" => break,
                Word::Symbol("(" | "[" | "{") => depth += 1,
                Word::Symbol(")" | "]" | "}") => depth -= 1,
                _ => {}
            }
        }
        true
    }

    fn equation(&mut self) -> Result<Expr> {
        let left = self.choice()?;
        match self.peek().word {
            Word::Symbol("=") => {}
            Word::End => {
                return Err(left
                    .place
                    .error("an equation has two sides and one `=`, as in `laplace(psi) = q`"));
            }
            _ => return Err(self.unexpected("an operator")),
        }
        let place = self.take().place;
        node(Form::Infix("=", Box::new(left), Box::new(self.choice()?)), place)
    }

    /// A whole expression. As in Python, `a if c else b` binds more loosely than any operator.
    fn choice(&mut self) -> Result<Expr> {
        let yes = self.infix(0)?;
        if !self.sees_trailing_if() {
            return Ok(yes);
        }
        let (place, condition) = (self.take().place, self.infix(0)?);
        if !self.sees_name("else") {
            return Err(place.error("every point needs a value; add `else 0`"));
        }
        self.take();
        node(Form::If(Box::new([condition, yes, self.nested(Self::choice)?])), place)
    }

    fn infix(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.prefix() };
        let (mut left, mut divided) = (self.infix(level + 1)?, false);
        loop {
            let place = self.peek().place.clone();
            let operator = match self.sees(operators) {
                Some(operator) => {
                    self.take();
                    operator
                }
                None if level + 1 < LEVELS.len() || !self.sees_juxtaposed() => return Ok(left),
                None if divided => {
                    return Err(
                        place.error("`a / b c` is ambiguous; write `a / (b c)` or `(a / b) c`")
                    );
                }
                None => "*",
            };
            divided = operator == "/";
            left = node(
                Form::Infix(operator, Box::new(left), Box::new(self.infix(level + 1)?)),
                place,
            )?;
        }
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        if self.nesting == MAX_NESTING {
            let message = format!(
                "the term nests deeper than {MAX_NESTING} levels; simplify it, or name a part with `#[define]`"
            );
            return Err(self.peek().place.error(message));
        }
        self.nesting += 1;
        let expr = parse(self);
        self.nesting -= 1;
        expr
    }

    /// What stands between brackets, or if it `is_norm`, between `‖` and `‖`.
    fn inner(&mut self, is_norm: bool) -> Result<Expr> {
        let outer = std::mem::replace(&mut self.is_in_norm, is_norm);
        let expr = self.nested(|parser| parser.choice());
        self.is_in_norm = outer;
        expr
    }

    fn prefix(&mut self) -> Result<Expr> {
        let Some(operator) = self.sees(&["-", "!", "+"]) else {
            return self.postfix(&["²", "³", "**", "ᵀ"]);
        };
        let (place, operand) = (self.take().place, self.nested(Self::prefix)?);
        if operator == "+" {
            Ok(operand)
        } else {
            node(Form::Prefix(operator, Box::new(operand)), place)
        }
    }

    /// An atom with its components, indices and methods, and those of the `raised` signs that follow.
    fn postfix(&mut self, raised: &[&'static str]) -> Result<Expr> {
        let mut expr = self.atom()?;
        loop {
            let Token { place, spaced, .. } = self.peek().clone();
            expr = match self.sees(&["[", "."]).or_else(|| self.sees(raised)) {
                Some("[") if !spaced => node(Form::Index(Box::new(expr), self.list()?), place)?,
                Some(".") => self.member(expr)?,
                Some("ᵀ") => {
                    node(Form::Builtin("transpose".to_owned(), vec![expr]), self.take().place)?
                }
                Some(power @ ("²" | "³")) => {
                    let exponent = node(
                        Form::Number(if power == "²" { 2.0 } else { 3.0 }),
                        self.take().place,
                    )?;
                    node(Form::Builtin("powi".to_owned(), vec![expr, exponent]), place)?
                }
                Some("**") => return self.power(expr),
                _ => return Ok(expr),
            };
        }
    }

    /// As in Fortran and Python, `-a**b` is −(aᵇ), and `a**b**c` is a to the power of bᶜ.
    fn power(&mut self, base: Expr) -> Result<Expr> {
        let (place, exponent) = (self.take().place, self.nested(Self::prefix)?);
        let name = if exponent.whole_number().is_some() { "powi" } else { "powf" };
        node(Form::Builtin(name.to_owned(), vec![base, exponent]), place)
    }

    fn member(&mut self, receiver: Expr) -> Result<Expr> {
        self.take();
        let (name, place) = self.name("an axis, as in `v.x`")?;
        let is_axis = self
            .blackboard
            .is_some_and(|names| names.is_value(&name) || names.components.contains(&name));
        if is_axis || self.sees(&["("]).is_none() {
            return node(Form::Component(Box::new(receiver), name), place);
        }
        let arguments = [receiver].into_iter().chain(self.arguments()?).collect();
        node(Form::Builtin(name, arguments), place)
    }

    fn name(&mut self, wanted: &str) -> Result<(String, Place)> {
        let Word::Name(spelling) = &self.peek().word else {
            return Err(self.peek().place.error(format!("expected {wanted}")));
        };
        Ok((unraw(spelling).to_owned(), self.take().place))
    }

    fn list(&mut self) -> Result<Vec<Expr>> {
        self.items(["[", "]"], |parser| parser.inner(false))
    }

    fn arguments(&mut self) -> Result<Vec<Expr>> {
        self.items(["(", ")"], Self::argument)
    }

    /// An expression, `x = 1200`, `..z` or `z..`.
    fn argument(&mut self) -> Result<Expr> {
        if self.eat("..") {
            let (axis, place) = self.name("an axis, as in `..z`")?;
            return node(Form::Range(axis, 0), place);
        }
        let sign = match &self.tokens[..] {
            [
                ..,
                Token { word: Word::Symbol(sign @ ("=" | "..")), .. },
                Token { word: Word::Name(_), .. },
            ] => *sign,
            _ => return self.inner(false),
        };
        let (axis, place) = self.name("an axis")?;
        self.take();
        let form = if sign == "=" {
            Form::Setting(axis, Box::new(self.inner(false)?))
        } else {
            Form::Range(axis, 1)
        };
        node(form, place)
    }

    fn items(
        &mut self,
        [open, close]: [&'static str; 2],
        item: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Vec<Expr>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    fn enclosed(&mut self, open: &'static str, close: &'static str) -> Result<Expr> {
        self.expect(open)?;
        let expr = self.inner(open == "‖")?;
        self.expect(close).map(|()| expr)
    }

    fn atom(&mut self) -> Result<Expr> {
        let Token { word, place, .. } = self.peek().clone();
        match word {
            Word::Number(value) => node(Form::Number(value), self.take().place),
            Word::Name(..) if self.sees_name("if") => self.conditional(),
            Word::Name(..) | Word::Symbol("::") => self.name_or_call(),
            Word::Symbol("(") => self.enclosed("(", ")"),
            Word::Symbol("[") => node(Form::Vector(self.list()?), place),
            Word::Symbol("‖") => {
                node(Form::Builtin("norm".to_owned(), vec![self.enclosed("‖", "‖")?]), place)
            }
            Word::Symbol("∇" | "∂") => self.derivative(),
            _ => Err(self.unexpected("a value")),
        }
    }

    fn derivative(&mut self) -> Result<Expr> {
        let Token { word, place, .. } = self.take();
        let name = match word {
            Word::Symbol("∂") => format!("d_{}", self.name("an axis, as in `∂x(s)`")?.0),
            _ if self.eat("·") => "div".to_owned(),
            _ if self.eat("×") => "curl".to_owned(),
            _ if self.eat("²") => "laplace".to_owned(),
            _ => "grad".to_owned(),
        };
        // A power belongs to the operand, as in ∇h² and ∇²h², unless that must be a vector or stands
        // in the brackets of ∂x(h). A vector has no transpose, so ∇vᵀ is (∇v)ᵀ.
        let raised: &[&str] = match name.as_str() {
            "grad" => &["²", "³", "**"],
            "div" | "curl" => &["ᵀ"],
            _ if name != "laplace" && self.sees(&["("]).is_some() => &["ᵀ"],
            _ => &["²", "³", "**", "ᵀ"],
        };
        let operand = self.nested(|parser| parser.postfix(raised))?;
        node(Form::Builtin(name, vec![operand]), place)
    }

    fn conditional(&mut self) -> Result<Expr> {
        let place = self.take().place;
        let (condition, yes) = (self.inner(false)?, self.enclosed("{", "}")?);
        if !self.sees_name("else") {
            return Err(place.error("every point needs a value; add `else { 0 }`"));
        }
        self.take();
        let no = if self.sees_name("if") {
            self.nested(Self::conditional)?
        } else {
            self.enclosed("{", "}")?
        };
        node(Form::If(Box::new([condition, yes, no])), place)
    }

    fn name_or_call(&mut self) -> Result<Expr> {
        let place = self.peek().place.clone();
        let (mut name, mut segments) = (String::new(), Vec::new());
        loop {
            if self.eat("::") {
                name += "::";
            } else if !name.is_empty() {
                break;
            }
            let Word::Name(spelling) = self.peek().word.clone() else {
                return Err(self.unexpected("a name"));
            };
            name += unraw(&spelling);
            segments.push((spelling, self.take().place.mark));
        }
        let is_factor = |names: &Vocabulary| {
            names.is_value(&name) || self.peek().spaced && names.steps.contains(&name)
        };
        if self.sees(&["("]).is_none() || self.blackboard.is_some_and(is_factor) {
            return node(Form::Name(name), place);
        }
        if segments.iter().any(|(spelling, _)| KEYWORDS.split(' ').any(|it| it == spelling)) {
            return Err(place.error(format!("`{name}` cannot name a function")));
        }
        node(Form::Call(Path { name, segments }, self.arguments()?), place)
    }
}
