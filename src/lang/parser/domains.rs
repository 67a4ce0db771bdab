//! The grammar of domains. Its words, such as `set` and `neighbor`, are not reserved.

use super::Parser;
use crate::error::{Result, Span};
use crate::lang::lexer::{Token, keyword};
use crate::lang::syntax::{Form, Syntax};

const DOMAINS: &str = "a domain is `bool`, `LOW..HIGH`, `LOW.. from A..B`, `[symbol, …]`, `neighbor`, \
    `set of D` or `list of D up to K`, perhaps with `or none` or `per neighbor` after it";

pub struct DomainSyntax {
    pub holder: Holder,
    pub items: ItemsSyntax,
    pub or_none: bool,
    pub is_link: bool,
}

/// Whether a variable holds one item, a set of items or a list of items.
pub enum Holder {
    Single,
    Set,
    /// A list, with the expression for its maximum length.
    List(Syntax),
}

pub enum ItemsSyntax {
    Boolean,
    Neighbor { or_self: bool },
    Listed(Vec<Span>),
    Range(Box<[Syntax; 2]>),
    Unbounded { low: Option<Syntax>, starts: Box<[Syntax; 2]> },
}

impl DomainSyntax {
    /// Returns the domain that consists of `items`. A `none` among them counts as `or none`.
    pub fn listed(mut items: Vec<Span>) -> Self {
        let all = items.len();
        items.retain(|item| {
            keyword(item.text()) != Some("none") && !["~", "⊥", "⟂"].contains(&item.text())
        });
        let or_none = items.len() < all;
        Self { holder: Holder::Single, items: ItemsSyntax::Listed(items), or_none, is_link: false }
    }
}

pub fn domain(source: &Span) -> Result<DomainSyntax> {
    Parser::whole(source, Parser::domain)
}

impl Parser {
    /// Returns whether the token `ahead` places from here is one of `words`, in any letter case.
    fn is_word(&self, ahead: usize, words: &[&str]) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(|(token, span)| {
            *token == Token::Name && words.iter().any(|word| word.eq_ignore_ascii_case(span.text()))
        })
    }

    /// Consumes a phrase if all of it is there. Each element of `phrase` lists the accepted
    /// spellings of one word.
    fn eat_phrase(&mut self, phrase: &[&[&str]]) -> bool {
        let found = (0..).zip(phrase).all(|(ahead, words)| self.is_word(ahead, words));
        self.at += if found { phrase.len() } else { 0 };
        found
    }

    /// Consumes a word such as `bool` or `int`, unless it is the name of a constant that begins a
    /// range, as in `int..5`.
    fn eat_items(&mut self, words: &[&str]) -> bool {
        let next = self.tokens.get(self.at + 1).map(|(token, _)| *token);
        matches!(next, Some(Token::End | Token::Name | Token::Word("or" | ")")))
            && self.eat_phrase(&[words])
    }

    fn domain(&mut self) -> Result<DomainSyntax> {
        const NEIGHBOR: &[&str] = &["neighbor", "neighbour", "neighbors", "neighbours"];
        self.is_domain = true;
        let start = self.here();
        if self.eat_phrase(&[&["array", "vector", "map", "table", "sequence", "queue"], &["of"]]) {
            let help =
                "write `D per neighbor` for a value on each link, or else `list of D up to K`";
            return Err(start.error(format!("`{} of` is not a domain", start.text())).help(help));
        }
        let is_set = self.eat_phrase(&[&["set", "subset"], &["of"]]);
        let is_list = !is_set && self.eat_phrase(&[&["list"], &["of"]]);
        let mut domain = DomainSyntax::listed(Vec::new());
        if self.eat_items(&["bool", "boolean"]) {
            domain.items = ItemsSyntax::Boolean;
        } else if self.eat_items(NEIGHBOR) {
            domain.items = ItemsSyntax::Neighbor { or_self: false };
        } else if self.eat_items(&["int", "integer"]) {
            domain.items = self.unbounded(None)?;
        } else if self.is_at_list() {
            self.at += 1;
            domain =
                DomainSyntax::listed(self.until("]", |parser| parser.sum().map(|it| it.span))?);
        } else {
            domain.items = self.bounds()?;
        }
        self.alternatives(&mut domain)?;
        if is_list && !self.eat_phrase(&[&["up"], &["to"]]) {
            return Err(self
                .unexpected("`up to`")
                .help("a list needs a greatest length: `list of D up to K`"));
        }
        domain.holder = match (is_set, is_list) {
            (_, true) => Holder::List(self.sum()?),
            (true, _) => Holder::Set,
            _ => Holder::Single,
        };
        domain.is_link = self.eat_phrase(&[&["per"], NEIGHBOR]);
        if self.peek() != Token::End {
            return Err(self.unexpected("the end of the domain").help(DOMAINS));
        }
        let (problem, help) = match (&domain.items, is_set || is_list, domain.or_none) {
            (ItemsSyntax::Unbounded { .. }, true, _) => {
                ("the items of a set or a list need bounds", "write `LOW..HIGH`")
            }
            (_, true, true) => (
                "a set or a list cannot hold `none`",
                "use the empty set or list in place of `none`",
            ),
            (ItemsSyntax::Unbounded { low: None, .. }, _, true) => {
                ("`int` cannot be `none`", "give it a least value, as in `0.. from A..B or none`")
            }
            (ItemsSyntax::Boolean, _, true) => {
                ("a boolean cannot be `none`", "use symbols, as in `[yes, no] or none`")
            }
            _ => return Ok(domain),
        };
        Err(start.to(&self.here()).error(problem).help(help))
    }

    /// Returns whether a list of values starts here. A `[` alone does not decide that, because
    /// `[0, 1][id]..3` is a range.
    fn is_at_list(&self) -> bool {
        let is_dots = |(token, _): &(Token, Span)| *token == Token::Word("..");
        self.peek() == Token::Word("[") && !self.tokens[self.at..].iter().any(is_dots)
    }

    /// Parses any number of `or none` and `or self`.
    fn alternatives(&mut self, domain: &mut DomainSyntax) -> Result<()> {
        while self.eat("or") || self.eat_phrase(&[&["or"]]) {
            match &mut domain.items {
                _ if self.eat("none") || self.eat_phrase(&[&["none", "null"]]) => {
                    domain.or_none = true
                }
                ItemsSyntax::Neighbor { or_self } if self.eat_phrase(&[&["self"]]) => {
                    *or_self = true
                }
                _ => return Err(self.unexpected("`none`").help(DOMAINS)),
            }
        }
        Ok(())
    }

    fn bounds(&mut self) -> Result<ItemsSyntax> {
        let start = self.here();
        let low = self.sum()?;
        let low = match low.form {
            Form::Range(ends) => return Ok(ItemsSyntax::Range(ends)),
            Form::List(items) if matches!(items[..], [Syntax { form: Form::Range(_), .. }]) => {
                let help = format!("drop the brackets and write `{}`", items[0].span.text());
                return Err(low.span.error("this range cannot stand in brackets").help(help));
            }
            _ if self.eat("..") => low,
            _ => {
                let whole = start.to(&self.tokens[self.tokens.len() - 1].1);
                return Err(whole
                    .error(format!("`{}` is not a domain", whole.text()))
                    .help(DOMAINS));
            }
        };
        // `from` may also be the name of a constant, as in `0..from`. No second `..` follows then.
        let has_more_dots =
            self.tokens[self.at..].iter().any(|(token, _)| *token == Token::Word(".."));
        let is_open = matches!(self.peek(), Token::End | Token::Word("or"))
            || self.is_word(0, &["per"]) && self.is_word(1, &["neighbor"]);
        match is_open || self.is_word(0, &["from"]) && has_more_dots {
            true => self.unbounded(Some(low)),
            false => Ok(ItemsSyntax::Range(Box::new([low, self.sum()?]))),
        }
    }

    fn unbounded(&mut self, low: Option<Syntax>) -> Result<ItemsSyntax> {
        if !self.eat_phrase(&[&["from"]]) {
            let written = low.map_or("int".to_owned(), |low| format!("{}..", low.span.text()));
            let error =
                self.tokens[self.at - 1].1.error("an unbounded variable needs a range to start in");
            return Err(error.help(format!(
                "write `{written} from A..B`; a check covers the starting values A..B and every value reachable from them"
            )));
        }
        let first = self.sum()?;
        self.expect("..")?;
        Ok(ItemsSyntax::Unbounded { low, starts: Box::new([first, self.sum()?]) })
    }
}
