//! Deals the values of text to their columns, and learns the template as it goes.

use std::collections::HashMap;
use std::ops::Range;

use super::link::{Link, Linker};
use super::syntax::{Place, Syntax, Token, is_wordy};
use super::{MOST_COLUMNS, MOST_TURNS, STRAYS};
use crate::arch::Kernel;
use crate::arch::baseline::{GLANCE, equal};
use crate::model::text::lines::{self, END, Span};

/// A column must have about so many bytes, to repay its nodes and its time.
const BYTES_PER_COLUMN: usize = 2 << 10;
/// Words become part of a template when they have been seen so often.
const SIGHTINGS: u8 = 3;

/// The column of the first value, and that of the values after strays or for which no column is left.
const FIRST: usize = 0;
const OTHERS: usize = 2;

/// What may follow a value: a literal, and then a value of the `next` column.
pub struct Turn {
    pub literal: Vec<u8>,
    pub next: usize,
    key: Key,
}

/// The first eight bytes of a literal, and a mark of its length and of whether it is odd.
#[derive(Clone, Copy, Default, PartialEq)]
struct Key(u64, usize);

impl Key {
    #[inline(always)]
    fn of(text: &[u8], literal: Range<usize>, is_odd: bool) -> Self {
        let length = literal.end - literal.start;
        Self(lines::word(text, literal.start, length), 2 * length + 1 + usize::from(is_odd))
    }

    /// The length of a literal that is not odd.
    #[inline(always)]
    fn length(self) -> usize {
        self.1 / 2
    }
}

/// The turn that a column last took, and is likely to take again.
#[derive(Default)]
struct Last {
    key: Key,
    choice: u8,
    next: usize,
    /// How often it was taken since the choices were last added to.
    times: usize,
    /// Whether [`take_plain`] would have done for the last value.
    is_plain: bool,
}

#[derive(Default)]
pub struct Column {
    pub place: Place,
    pub values: Vec<u8>,
    pub turns: Vec<Turn>,
    /// For each value: twice its turn, plus 1 if the link gave it.
    pub choices: Vec<u8>,
    pub linker: Option<Linker>,
    last: Last,
    latest: Span,
}

impl Column {
    /// Brings the choices up to date.
    fn settle(&mut self) {
        self.choices
            .resize(self.choices.len() + std::mem::take(&mut self.last.times), self.last.choice);
    }
}

pub struct Splitter<'a> {
    pub columns: Vec<Column>,
    /// The bytes that fitted no template.
    pub strays: usize,
    syntax: &'a Syntax,
    numbers: HashMap<Place, usize>,
    most_columns: usize,
    /// How often literals that have no turn were seen, by their hashes.
    sightings: Vec<u8>,
}

impl<'a> Splitter<'a> {
    /// A splitter for `length` bytes. Each of the `links` predicts its first column from its second.
    pub fn new(syntax: &'a Syntax, length: usize, links: &[(Place, Place, Link)]) -> Self {
        let mut splitter = Self {
            columns: Vec::new(),
            strays: 0,
            syntax,
            numbers: HashMap::new(),
            most_columns: (length / BYTES_PER_COLUMN).clamp(32, MOST_COLUMNS),
            sightings: vec![0; 1 << 12],
        };
        for name in [FIRST, STRAYS, OTHERS] {
            splitter.column_at(Place { name: name as u64, ..Place::default() });
        }
        for &(place, source, link) in links {
            let (column, source) = (splitter.column_at(place), splitter.column_at(source));
            let memory = vec![Span::default(); link.memory()];
            splitter.columns[column].linker = Some(Linker::new(link, source, memory));
        }
        splitter
    }

    /// Splits `text`.
    pub fn split(&mut self, text: &[u8], kernel: Kernel) {
        let (mut at, mut current) = (0, FIRST);
        while at < text.len() {
            if let (&Syntax::Separated { by, .. }, true) =
                (self.syntax, self.columns[current].last.is_plain)
            {
                (at, current) = kernel.vectorise(
                    #[inline(always)]
                    || take_plain(&mut self.columns, text, by, (at, current)),
                );
            }
            (at, current) = kernel.vectorise(
                #[inline(always)]
                || loop {
                    (at, current) = self.step(text, at, current, |_, _| ());
                    if at == text.len() || self.columns[current].last.is_plain {
                        break (at, current);
                    }
                },
            );
        }
        self.columns.iter_mut().for_each(Column::settle);
    }

    /// Splits `text`, and tells `note` of each value and its column.
    pub fn observe(&mut self, text: &[u8], mut note: impl FnMut(usize, Range<usize>)) {
        let (mut at, mut current) = (0, FIRST);
        while at < text.len() {
            (at, current) = self.step(text, at, current, &mut note);
        }
        self.columns.iter_mut().for_each(Column::settle);
    }

    /// Deals the value `at` to the `current` column, and returns the same of the next.
    #[inline(always)]
    fn step(
        &mut self,
        text: &[u8],
        at: usize,
        current: usize,
        mut note: impl FnMut(usize, Range<usize>),
    ) -> (usize, usize) {
        let mut column = &mut self.columns[current];
        let Token { value_end, end, is_odd } = self.syntax.token(text, at, column.place);
        let (value, literal, mut is_given) = (at..value_end, value_end..end, false);
        note(current, value.clone());
        if let Some(source) = column.linker.as_ref().map(|linker| linker.source) {
            let source = self.columns[source].latest;
            column = &mut self.columns[current];
            if let Some(linker) = &mut column.linker {
                is_given = linker.take(text, source, Span::of(value.clone()), &mut column.values);
            }
        }
        if !is_given {
            lines::append(&mut column.values, text, value.clone());
        }
        column.latest = Span::of(value);

        let key = Key::of(text, literal.clone(), is_odd);
        let is_it = |turn: &Turn| {
            turn.key == key && (literal.len() <= 8 || turn.literal == text[literal.clone()])
        };
        let last = usize::from(column.last.choice / 2);
        if key != column.last.key || literal.len() > 8 && !is_it(&column.turns[last]) {
            column.settle();
            let Some(turn) = column.turns.iter().position(is_it) else {
                return (end, self.take_new_turn(current, is_given, (text, literal), is_odd));
            };
            let (choice, next) = (2 * turn as u8, column.turns[turn].next);
            column.last = Last { key, choice, next, ..Last::default() };
        }
        if column.linker.is_some() {
            column.choices.push(column.last.choice + u8::from(is_given));
        } else {
            column.last.times += 1;
            column.last.is_plain = value_end - at < GLANCE
                && end > value_end
                && !is_odd
                && self.syntax.is_plain(text[at], column.place);
        }
        (end, column.last.next)
    }

    /// Follows a value with a literal that is new to its column, and returns the next column.
    fn take_new_turn(
        &mut self,
        number: usize,
        is_given: bool,
        (text, literal): (&[u8], Range<usize>),
        is_odd: bool,
    ) -> usize {
        let (end, literal) = (literal.end, &text[literal]);
        let sightings =
            &mut self.sightings[(lines::hash(literal, 0..literal.len()) >> 52) as usize];
        *sightings = sightings.saturating_add(1);
        let is_familiar = *sightings >= SIGHTINGS
            || literal.len() <= 4 && !is_wordy(literal)
            || matches!(self.syntax, Syntax::Marked(marked) if marked.starts_list(text, end));
        // One turn is kept for the way to the strays.
        if is_familiar && self.columns[number].turns.len() < MOST_TURNS - 1 {
            let next =
                self.column_at(self.syntax.next(self.columns[number].place, literal, is_odd));
            return self.choose(number, is_given, literal, is_odd, next);
        }
        self.strays += literal.len();
        self.choose(number, is_given, &[], true, STRAYS);
        let mut lines = literal.split(|&byte| byte == END).peekable();
        while let Some(line) = lines.next() {
            lines::append(&mut self.columns[STRAYS].values, line, 0..line.len());
            if lines.peek().is_some() {
                self.choose(STRAYS, false, &[END], true, STRAYS);
            }
        }
        let is_in_step =
            self.syntax.next(self.columns[number].place, literal, is_odd) == Place::default();
        self.choose(STRAYS, false, &[], true, if is_in_step { FIRST } else { OTHERS })
    }

    /// Takes a turn from a column, which learns it if need be, and returns the `next`.
    fn choose(
        &mut self,
        number: usize,
        is_given: bool,
        literal: &[u8],
        is_odd: bool,
        next: usize,
    ) -> usize {
        self.columns[number].settle();
        let Column { turns, choices, .. } = &mut self.columns[number];
        let key = Key::of(literal, 0..literal.len(), is_odd);
        let turn = turns
            .iter()
            .position(|turn| turn.key == key && turn.literal == literal && turn.next == next);
        let turn = turn.unwrap_or_else(|| {
            turns.push(Turn { literal: literal.into(), next, key });
            turns.len() - 1
        });
        choices.push(2 * turn as u8 + u8::from(is_given));
        next
    }

    fn column_at(&mut self, place: Place) -> usize {
        if self.columns.len() == self.most_columns {
            return self.numbers.get(&place).copied().unwrap_or(OTHERS);
        }
        *self.numbers.entry(place).or_insert_with(|| {
            self.columns.push(Column { place, ..Column::default() });
            self.columns.len() - 1
        })
    }
}

/// Does what [`Splitter::step`] would while values are short and bare, end at `by` or with their line,
/// and take their columns' last turns. It stops before the end of the text.
#[inline(always)]
fn take_plain(
    columns: &mut [Column],
    text: &[u8],
    by: u8,
    (at, mut current): (usize, usize),
) -> (usize, usize) {
    let (mut at, padding) = (at as u32, if by == b' ' { b' ' } else { b'"' });
    while let Some(Column { values, last, latest, .. }) = columns.get_mut(current)
        && last.is_plain
        && let Some(ahead) = text.get(at as usize..at as usize + GLANCE + 8)
        && ahead[0] != b'"'
        && ahead[0] != padding
        && values.capacity() - values.len() >= GLANCE
    {
        let glance = ahead.first_chunk().expect("it is longer");
        let stops = equal(glance, &[by; GLANCE])
            | equal(glance, &[END; GLANCE])
            | equal(glance, &[b'\r'; GLANCE]);
        let (length, literal) = (stops.trailing_zeros() as usize, last.key.length());
        let word = u64::from_le_bytes(*ahead[length..].first_chunk().expect("it is longer"));
        if stops == 0 || (word ^ last.key.0) << (64 - 8 * literal) != 0 {
            break;
        }
        let end = values.len() + length;
        values.extend_from_slice(glance);
        values[end] = END;
        values.truncate(end + 1);
        (*latest, last.times) = (Span { start: at, length: length as u32 }, last.times + 1);
        (at, current) = (at + (length + literal) as u32, last.next);
    }
    (at as usize, current)
}

/// Whether a link may be to or from this column. The strays are no values of the text.
pub fn is_linkable(number: usize) -> bool {
    number != STRAYS
}
