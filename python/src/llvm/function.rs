//! The text of one function while it is printed, and its ways to the arrays and constants of a frame.

use std::collections::HashMap;
use std::fmt::{Display, Write};

use mpdata_core::FETCH_DISTANCE;
use mpdata_ir::{Constant, Kernel, Offset, RealType};

use super::{Context, frame};

/// That of the intrinsic in [`Function::fetch_ahead`].
pub const PREFETCH_DECLARATION: &str = "declare void @llvm.prefetch.p0i8(i8*, i32, i32, i32)\n";

/// How often a line runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Level {
    Once,
    PerRow,
    PerVector,
}

/// The function's argument is `%frame`, and the index of the present vector is `%i0`, `%i1` and so on.
pub struct Function<'a> {
    pub context: &'a Context<'a>,
    pub kernel: &'a Kernel,
    pub lanes: usize,
    /// The types of a real, of a vector of them, and of a condition.
    pub real: &'static str,
    pub vector: String,
    pub mask: String,
    /// For each [`Level`].
    pub lines: [String; 3],
    /// The results of the lines that do not run per vector, so that none is printed twice.
    known: HashMap<(Level, String), String>,
    count: usize,
}

pub fn type_name(real: RealType) -> &'static str {
    match real {
        RealType::F32 => "float",
        RealType::F64 => "double",
    }
}

impl<'a> Function<'a> {
    pub fn new(context: &'a Context<'a>, kernel: &'a Kernel) -> Self {
        let (lanes, real) = (context.lanes(kernel), type_name(context.real));
        let (vector, mask) = (format!("<{lanes} x {real}>"), format!("<{lanes} x i1>"));
        let (lines, known) = Default::default();
        Self { context, kernel, lanes, real, vector, mask, lines, known, count: 0 }
    }

    /// A name that nothing in the function has yet.
    pub fn fresh(&mut self) -> String {
        self.count += 1;
        format!("v{}", self.count)
    }

    /// Adds a line that runs per vector.
    pub fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.lines[Level::PerVector as usize], "  {line}");
    }

    /// Adds an `instruction` that runs per vector, and returns its result.
    pub fn result(&mut self, instruction: impl Display) -> String {
        let name = format!("%{}", self.fresh());
        self.line(format_args!("{name} = {instruction}"));
        name
    }

    /// The same at any `level`.
    pub fn result_at(&mut self, level: Level, instruction: String) -> String {
        if level == Level::PerVector {
            return self.result(instruction);
        }
        let key = (level, instruction);
        if let Some(name) = self.known.get(&key) {
            return name.clone();
        }
        let name = format!("%{}", self.fresh());
        let _ = writeln!(self.lines[level as usize], "  {name} = {}", key.1);
        self.known.insert(key, name.clone());
        name
    }

    /// Ends the present block, and goes on in a new one.
    pub fn go_on_in(&mut self, label: impl Display) {
        self.line(format_args!("br label %{label}\n{label}:"));
    }

    /// A vector of these numbers, each rounded to the real type.
    pub fn numbers(&self, value: impl Fn(usize) -> f64) -> String {
        let is_single = self.context.real == RealType::F32;
        let rounded = |lane| if is_single { f64::from(value(lane) as f32) } else { value(lane) };
        let each =
            (0..self.lanes).map(|lane| format!("{} {:#018x}", self.real, rounded(lane).to_bits()));
        format!("<{}>", Vec::from_iter(each).join(", "))
    }

    pub fn splat(&mut self, level: Level, real: &str) -> String {
        let Self { lanes, real: kind, vector, .. } = self;
        let spread = format!("{vector} undef, <{lanes} x i32> zeroinitializer");
        let first = format!("insertelement {vector} undef, {kind} {real}, i32 0");
        let first = self.result_at(level, first);
        self.result_at(level, format!("shufflevector {} {first}, {spread}", self.vector))
    }

    /// The address of a word of the frame.
    pub fn place(&mut self, place: usize) -> String {
        self.result_at(Level::Once, format!("getelementptr i64, i64* %frame, i64 {place}"))
    }

    /// A word of the frame that the kernel does not change.
    pub fn word(&mut self, place: usize) -> String {
        let place = self.place(place);
        self.result_at(Level::Once, format!("load i64, i64* {place}"))
    }

    /// The address in a word of the frame, as that of reals.
    pub fn reals(&mut self, place: usize) -> String {
        let address = self.word(place);
        self.result_at(Level::Once, format!("inttoptr i64 {address} to {}*", self.real))
    }

    fn moved(&mut self, level: Level, reals: &str, by: impl Display) -> String {
        self.result_at(level, format!("getelementptr {0}, {0}* {reals}, i64 {by}", self.real))
    }

    fn load_real(&mut self, level: Level, reals: &str) -> String {
        let real = self.result_at(level, format!("load {0}, {0}* {reals}", self.real));
        self.splat(level, &real)
    }

    pub fn constant(&mut self, constant: Constant) -> String {
        let (place, nth) = match constant {
            Constant::Parameter(nth) => (frame::PARAMETERS, Some(nth)),
            _ => (frame::NUMBERS, frame::CONSTANTS.iter().position(|&other| other == constant)),
        };
        let reals = self.reals(place);
        let address = self.moved(Level::Once, &reals, nth.expect("the frame has every constant"));
        self.load_real(Level::Once, &address)
    }

    /// The address of index 0 in the row at `offset`, in the frame's `nth` array.
    fn row(&mut self, nth: usize, offset: Offset) -> String {
        let place = frame::ARRAYS + nth * frame::WORDS_PER_ARRAY;
        let mut address = self.word(place);
        for (d, offset) in offset[..self.context.dims() - 1].iter().enumerate() {
            let stride = self.word(place + 1 + d);
            let index = self.result_at(Level::PerRow, format!("add i64 %i{d}, {offset}"));
            let bytes = self.result_at(Level::PerRow, format!("mul i64 {index}, {stride}"));
            address = self.result_at(Level::PerRow, format!("add i64 {address}, {bytes}"));
        }
        self.result_at(Level::PerRow, format!("inttoptr i64 {address} to {}*", self.real))
    }

    /// The address of the vector at `offset`, in the frame's `nth` array.
    pub fn in_array(&mut self, nth: usize, offset: Offset) -> String {
        let (row, last) = (self.row(nth, offset), self.context.dims() - 1);
        let here = self.moved(Level::PerVector, &row, format_args!("%i{last}"));
        self.moved(Level::PerVector, &here, offset[last])
    }

    /// The address of the present vector in a target.
    pub fn in_target(&mut self, nth: usize) -> String {
        self.in_array(self.kernel.swept + self.kernel.uniform + nth, [0; 3])
    }

    /// Fetches what the loop will soon come to in each array, as the core's sweep does in 3D.
    pub fn fetch_ahead(&mut self) {
        let Kernel { swept, uniform, reach, body, .. } = self.kernel;
        let read = (0..*swept).map(|nth| (nth, *reach as isize));
        let written = (0..body.outputs()).map(|nth| (swept + uniform + nth, 0));
        for (nth, slabs) in read.chain(written) {
            let reals = self.in_array(nth, [slabs, 0, 0]);
            let bytes = self.result(format!("bitcast {}* {reals} to i8*", self.real));
            let ahead = self.result(format!("getelementptr i8, i8* {bytes}, i64 {FETCH_DISTANCE}"));
            self.line(format_args!(
                "call void @llvm.prefetch.p0i8(i8* {ahead}, i32 0, i32 3, i32 1)"
            ));
        }
    }

    /// The value of the row at `offset`, in an array that does not vary along the last axis.
    pub fn uniform(&mut self, nth: usize, offset: Offset) -> String {
        let row = self.row(nth, offset);
        self.load_real(Level::PerRow, &row)
    }

    /// The address of the `nth` of the vectors that start at `reals`.
    pub fn in_vectors(&mut self, reals: &str, nth: usize) -> String {
        self.moved(Level::PerVector, reals, nth * self.lanes)
    }

    /// A vector need not be aligned.
    fn vector_at(&mut self, reals: &str) -> String {
        let address = self.result(format!("bitcast {}* {reals} to {}*", self.real, self.vector));
        format!("{}* {address}, align 4", self.vector)
    }

    pub fn load(&mut self, reals: &str) -> String {
        let address = self.vector_at(reals);
        self.result(format!("load {}, {address}", self.vector))
    }

    pub fn store(&mut self, reals: &str, value: &str) {
        let address = self.vector_at(reals);
        // LLVM looks for stores to merge unless they are volatile, which is slow for a large Jacobian.
        let is_large = frame::room(self.kernel).is_some_and(|room| room.unknowns > 8);
        let store = if is_large { "store volatile" } else { "store" };
        self.line(format!("{store} {} {value}, {address}", self.vector));
    }

    /// How many points are left in the row.
    pub fn live(&mut self) -> String {
        let last = self.context.dims() - 1;
        let end = self.word(frame::END + last);
        self.result(format!("sub i64 {end}, %i{last}"))
    }
}

/// An instruction that calls the function at `address`. Each of the `arguments` has its type.
pub fn call(result: &str, address: usize, arguments: &[(&str, &str)]) -> String {
    let types = Vec::from_iter(arguments.iter().map(|it| it.0)).join(", ");
    let values =
        Vec::from_iter(arguments.iter().map(|(kind, it)| format!("{kind} {it}"))).join(", ");
    format!("call {result} inttoptr (i64 {address} to {result} ({types})*)({values})")
}
