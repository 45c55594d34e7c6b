//! The syntax tree. Nodes live in an arena, so dropping a tree never recurses.

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    #[must_use]
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// An expression, passed as a pointer because copying nodes would take much of a parse's time.
pub type Expr<'a> = &'a ExprData<'a>;

/// An expression and where it stands.
#[derive(Debug, PartialEq)]
pub struct ExprData<'a> {
    /// The form of the expression.
    pub kind: ExprKind<'a>,
    /// The expression's text, with any parentheses around it.
    pub span: Span,
}

/// The forms of expression, across both languages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExprKind<'a> {
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// `1.5`
    Number(f64),
    /// In JSON-e, an integer above 2^53, whose last digits a double would lose.
    Integer(u64),
    /// `16dp`
    Dimension(f64, Unit),
    /// A string without bindings, its escapes resolved.
    String(&'a str),
    /// A string with at least one binding.
    Text(&'a [Part<'a>]),
    /// `#{a}`, which stands for the text `${a}`. The string is `{a}`, braces included.
    Deferred(&'a str),
    /// A variable, or a resource with its `@`.
    Name(&'a str),
    /// `[a, b]`
    Array(&'a [Expr<'a>]),
    /// `{'key': value}`
    Object(&'a [(Expr<'a>, Expr<'a>)]),
    /// `!a`
    Unary(UnaryOp, Expr<'a>),
    /// `a + b - c`: operators of one precedence, applied from the left.
    Binary(Expr<'a>, &'a [(BinaryOp, Expr<'a>)]),
    /// `a.b[c](d)`
    Access(Expr<'a>, &'a [Postfix<'a>]),
    /// `a ? b : c ? d : e`: conditions with their values, then the last resort.
    Conditional(&'a [(Expr<'a>, Expr<'a>)], Expr<'a>),
    /// `eval(a)`, where the grammar has it.
    Eval(Expr<'a>),
}

/// A piece of a string with bindings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part<'a> {
    /// Text that stands for itself; never empty.
    Literal(&'a str),
    /// `${expression}`
    Binding(Expr<'a>),
}

/// One access or call after an operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Postfix<'a> {
    /// The form of the step.
    pub kind: PostfixKind<'a>,
    /// The step's text, from its `.`, `[` or `(`.
    pub span: Span,
}

/// The forms of [`Postfix`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PostfixKind<'a> {
    /// `.name`
    Member(&'a str),
    /// `[index]`
    Index(Expr<'a>),
    /// `[from:to]`
    Slice(Option<Expr<'a>>, Option<Expr<'a>>),
    /// `(arguments)`
    Call(&'a [Expr<'a>]),
}

/// The unit of a dimension literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// `dp`: display-independent pixels.
    Dp,
    /// `px`: pixels of the screen.
    Px,
    /// `vw`: hundredths of the screen's width.
    Vw,
    /// `vh`: hundredths of the screen's height.
    Vh,
}

/// A prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `!`
    Not,
    /// `-`
    Minus,
    /// `+`
    Plus,
}

/// An infix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// `??`
    Coalesce,
    /// `||`
    Or,
    /// `&&`
    And,
    /// `in`
    In,
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterEqual,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
    /// `**`
    Power,
}

impl BinaryOp {
    /// How tightly the operator binds. The languages agree on all that they share.
    #[inline(always)]
    pub fn precedence(self) -> u8 {
        match self {
            Self::Coalesce => 1,
            Self::Or => 2,
            Self::And => 3,
            Self::In => 4,
            Self::Equal | Self::NotEqual => 5,
            Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual => 6,
            Self::Add | Self::Subtract => 7,
            Self::Multiply | Self::Divide | Self::Remainder => 8,
            Self::Power => 9,
        }
    }
}
