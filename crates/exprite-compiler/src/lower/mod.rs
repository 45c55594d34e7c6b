//! Syntax to a tree of operations.

mod access;
mod bindings;
mod expression;
mod extras;
mod fold;
mod items;
mod names;
mod prepared;
mod presence;
mod probing;
mod template;

use crate::analysis::uses::Uses;
use crate::ir::{Guarantee, Kind, Node, NodeData};
use crate::probes::{Probes, Purpose};
use crate::problems::Problems;
use crate::scratch::Trees;
use crate::{Compiler, Source};
use bindings::BoundNames;
use bumpalo::Bump;
use exprite_parser::Form;
use exprite_value::{Class, Dialect, Fault, Limit, NameSet, Primitive, Runtime, Value};
use exprite_vm::{Failure, Origin, Segment, Site, Span};
use prepared::Prepared;

/// A failure is boxed here, as lowering recurses and a debug build's frames hold many of these.
pub(crate) type Lowered<'s, 'p> = Result<Node<'s, 'p>, Box<Failure>>;

fn span_of(span: exprite_parser::Span) -> Span {
    Span { start: span.start, end: span.end }
}

/// The state of lowering one source. A method fails only at a limit: any other problem is recorded,
/// and becomes a node that fails if it runs.
pub(crate) struct Lowering<'s, 'p> {
    compiler: Compiler<'s, 'p>,
    pub runtime: &'s mut Runtime<'p>,
    scratch: &'s Bump,
    /// Taken while a string's syntax is in it.
    syntax: Option<&'s mut Bump>,
    source: Source<'p>,
    whole_text: &'p str,
    dialect: Dialect,
    /// The place in a template.
    origin: Option<&'p Origin<'p>>,
    names: BoundNames<'p>,
    depth: usize,
    /// Off when not optimising, and once its budget has run out.
    folding: bool,
    pub problems: Problems<'p>,
    pub prepared: Prepared<'p>,
    pub assumed: NameSet,
    /// How many registers the template's names need at once.
    pub local_count: u32,
    loop_count: u32,
    /// Recorded only for an analysis.
    pub uses: Option<Uses<'p>>,
    /// Added only to a program that is to be explained.
    pub probes: Option<&'s mut Probes<'p>>,
    /// What the expression being lowered is for.
    purpose: Purpose,
}

impl<'s, 'p> Lowering<'s, 'p> {
    pub fn new(
        compiler: Compiler<'s, 'p>,
        runtime: &'s mut Runtime<'p>,
        trees: &'s mut Trees,
        source: Source<'p>,
    ) -> Self {
        Self {
            compiler,
            dialect: runtime.settings.dialect,
            runtime,
            scratch: &trees.operations,
            syntax: Some(&mut trees.syntax),
            source,
            whole_text: source.text(),
            origin: None,
            names: BoundNames::default(),
            depth: 0,
            folding: compiler.optimize,
            problems: Problems::new(source.text()),
            prepared: Prepared::default(),
            assumed: NameSet::default(),
            local_count: 0,
            loop_count: 0,
            uses: None,
            probes: None,
            purpose: Purpose::Value,
        }
    }

    pub fn lower(&mut self) -> Lowered<'s, 'p> {
        self.bind_parameters();
        let node = match self.source {
            Source::Expression(text) => self.string(text, Form::Expression),
            Source::Text(text) => self.string(text, Form::Text),
            Source::Template(template) => self.template_at(None, template),
        }?;
        Ok(self.compiler.coercion.map_or(node, |to| self.primitive(Primitive::Coerce(to), &[node])))
    }

    /// The part of the template that `segment` leads to.
    fn template_at(
        &mut self,
        segment: Option<Segment<&'p str>>,
        template: Value<'p>,
    ) -> Lowered<'s, 'p> {
        self.at(segment, template.as_str(), |this| match (template.as_str(), this.dialect) {
            (Some(text), _) => this.string(text, Form::Text),
            (_, Dialect::JsonE) => {
                this.nested(Span::default(), |this| this.jsone_template(template))
            }
            (_, Dialect::Apl(_)) => {
                this.nested(Span::default(), |this| this.apl_template(template))
            }
        })
    }

    /// Runs `lower` one `segment` further into the template, where `text` stands.
    fn at<T>(
        &mut self,
        segment: Option<Segment<&'p str>>,
        text: Option<&'p str>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let origin =
            Origin { parent: self.origin, segment, text, is_key: false, scope: self.names.scope };
        self.with_origin(origin, lower)
    }

    /// Runs `lower` at `key` itself.
    fn at_key<T>(&mut self, key: &'p str, lower: impl FnOnce(&mut Self) -> T) -> T {
        let segment = Some(Segment::Key(key));
        let origin = Origin {
            parent: self.origin,
            segment,
            text: Some(key),
            is_key: true,
            scope: self.names.scope,
        };
        self.with_origin(origin, lower)
    }

    fn with_origin<T>(&mut self, origin: Origin<'p>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.enter(origin);
        let result = lower(self);
        self.origin = outer;
        result
    }

    /// Apart from `with_origin`, as allocating takes a large frame in a debug build.
    fn enter(&mut self, origin: Origin<'p>) -> Option<&'p Origin<'p>> {
        self.origin.replace(self.runtime.arena.bump().alloc(origin))
    }

    #[inline]
    fn nested(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<'s, 'p>,
    ) -> Lowered<'s, 'p> {
        if self.depth_left() == 0 {
            return Err(self.too_deep(span));
        }
        self.depth += 1;
        let node = lower(self);
        self.depth -= 1;
        node
    }

    fn depth_left(&self) -> usize {
        self.runtime.left().depth.saturating_sub(self.depth)
    }

    #[cold]
    fn too_deep(&self, span: Span) -> Box<Failure> {
        Box::new(Failure::at(self.runtime.exceeded(Limit::Depth), self.site(span), self.whole_text))
    }

    fn site(&self, span: Span) -> Site<'p> {
        Site { span, subject: Span::default(), origin: self.origin }
    }

    /// The expression or string being lowered.
    fn text(&self) -> &'p str {
        self.origin.map_or(self.whole_text, |origin| origin.text.unwrap_or_default())
    }

    /// The whole of the current place.
    fn here(&self) -> Span {
        Span { start: 0, end: self.text().len() as u32 }
    }

    /// `text` for as long as the program lives; mostly it is part of the source, and needs no copy.
    #[inline]
    fn keep(&self, text: &str) -> &'p str {
        let whole = self.text();
        let start = text.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
        let within = whole.get(start..start.wrapping_add(text.len()));
        within.unwrap_or_else(|| self.runtime.arena.bump().alloc_str(text))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn node(&self, kind: Kind<'s, 'p>, guarantee: Guarantee, span: Span) -> Node<'s, 'p> {
        self.scratch.alloc_with(|| NodeData {
            kind,
            guarantee,
            span,
            outer_span: span,
            origin: self.origin,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant(&self, value: Value<'p>, span: Span) -> Node<'s, 'p> {
        self.node(Kind::Constant(value), Guarantee::of(value), span)
    }

    fn absent(&self) -> Node<'s, 'p> {
        self.constant(Value::ABSENT, Span::default())
    }

    /// `node`, as an operand whose text is `span`.
    #[inline]
    fn respan(&self, node: Node<'s, 'p>, span: Span) -> Node<'s, 'p> {
        if node.outer_span == span {
            node
        } else {
            self.scratch.alloc(NodeData { outer_span: span, ..*node })
        }
    }

    /// Records a problem, and gives the node that raises it.
    #[cold]
    fn problem(&mut self, class: Class, message: &str, span: Span) -> Node<'s, 'p> {
        self.problems.add(Fault::stated(class, message), self.site(span));
        self.node(Kind::Fail(class, self.scratch.alloc_str(message)), Guarantee::Present, span)
    }

    /// Lowers each of `items` into one slice.
    #[inline]
    fn each<I: IntoIterator, T>(
        &mut self,
        items: I,
        mut lower: impl FnMut(&mut Self, I::Item) -> Result<T, Box<Failure>>,
    ) -> Result<bumpalo::collections::Vec<'s, T>, Box<Failure>> {
        let items = items.into_iter();
        let mut lowered =
            bumpalo::collections::Vec::with_capacity_in(items.size_hint().0, self.scratch);
        for item in items {
            lowered.push(lower(self, item)?);
        }
        Ok(lowered)
    }
}
