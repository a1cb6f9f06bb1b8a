//! What running a statement on an abstract state needs: the state, and the interpreter's start.

use ipsmp_interp::{Environment, Machine, ObjectId, Turn, register};
use ipsmp_ir::{InputId, MemoryFault, Operand};

use super::forest::{Range, Storage};
use super::state::{Position, State, Value};

/// Numbers with at most this many values are tried one by one where a range will not do.
const FEW_VALUES: u128 = 16;

pub struct Runner<'r, 'c> {
    pub state: &'r mut State,
    /// Holds the constants, and the first contents of static objects.
    pub start: &'r mut Machine<'c>,
}

/// Why a statement was not run. The state has only learnt what was true of it before.
pub enum Pause {
    /// It is to be run with this unknown below `at`, and with it from there up.
    Split { unknown: usize, at: i128 },
    /// It is to be run once this cell is unfolded.
    Unfold(Position),
    /// No execution goes on from here, and none has failed.
    Ends,
    /// There is no proof, as an execution may meet this.
    Alarm(&'static str),
    /// There is no proof, as an execution may misuse memory in this way.
    Faults(MemoryFault),
}

/// Leaves unwritten memory open.
pub struct Undecided;

impl Environment for Undecided {
    fn open(&mut self, _site: InputId, _pointer: u64) -> u32 {
        0
    }

    fn choose(&mut self, _choice: Turn, _offset: u64, _size: u64) -> ipsmp_interp::Value {
        ipsmp_interp::Value::Symbolic { object: None, handle: 0 }
    }
}

/// All numbers of at most 128 bits.
pub fn whole_type(width: u32) -> Range {
    if width == 1 { (0, 1) } else { (i128::MIN >> (128 - width), i128::MAX >> (128 - width)) }
}

impl Runner<'_, '_> {
    pub fn read(&mut self, operand: Operand) -> Value {
        if let Some(value) = self.state.registers.get(&register(operand)) {
            return value.clone();
        }
        let value = self.import(self.start.read(operand), self.width(operand));
        // A split must find the same unknown again.
        if let Value::Unknown(_) = value {
            self.state.registers.insert(register(operand), value.clone());
        }
        value
    }

    pub fn width(&self, operand: Operand) -> u32 {
        self.start.code().width(operand)
    }

    pub fn any_number(&mut self, width: u32) -> Value {
        self.state.number(whole_type(width))
    }

    /// `None` for a pointer.
    pub fn range(&mut self, operand: Operand) -> Result<Option<Range>, Pause> {
        Ok(match self.read(operand) {
            Value::Known(number) => Some((number, number)),
            Value::Unknown(index) => {
                // Rounding knows no types, so a range may reach beyond its own.
                let (least, most) = whole_type(self.width(operand));
                let range = &mut self.state.unknowns[index];
                *range = (range.0.max(least), range.1.min(most));
                Some(Some(*range).filter(|(low, high)| low <= high).ok_or(Pause::Ends)?)
            }
            _ => None,
        })
    }

    /// Makes sure that a number is below `at` in all of the state's executions, or in none.
    pub fn separate(&mut self, operand: Operand, at: i128) -> Result<(), Pause> {
        match (self.range(operand)?, self.state.registers.get(&register(operand))) {
            (Some((low, high)), Some(&Value::Unknown(unknown))) if low < at && at <= high => {
                Err(Pause::Split { unknown, at })
            }
            _ => Ok(()),
        }
    }

    /// The one value of a number, unless it has too many to try.
    pub fn exactly(&mut self, operand: Operand) -> Result<Option<i128>, Pause> {
        let Some((low, high)) = self.range(operand)?.filter(|(low, high)| low.abs_diff(*high) < FEW_VALUES) else {
            return Ok(None);
        };
        self.separate(operand, high)?;
        Ok((low == high).then_some(low))
    }

    pub fn import(&mut self, value: ipsmp_interp::Value, width: u32) -> Value {
        match value {
            ipsmp_interp::Value::Number(number) => Value::Known(number),
            ipsmp_interp::Value::Pointer { object, offset } => {
                Value::Pointer { object: self.static_object(object), offset }
            }
            _ => self.any_number(width),
        }
    }

    fn static_object(&mut self, id: ObjectId) -> usize {
        let known = self.state.objects.iter().position(|object| object.storage == Storage::Static(id));
        let size = self.start.memory().object(id).map_or(0, |object| object.size);
        known.unwrap_or_else(|| self.state.add_object(Storage::Static(id), size))
    }
}
