use super::Assembler;
use crate::code::bytecode::{Bytecode, Environment};
use crate::code::field::{Forward, Input, Output, Position};
use crate::code::instruction::Instruction;
use crate::{Constants, Register, Site, Variables, Window};
use exprite_value::{Arena, Dialect, NameSet, Runtime, Settings, Value};

fn environment() -> Environment {
    Environment {
        settings: Settings::new(Dialect::JsonE),
        constants: Constants::default(),
        compile: |_, _, _| unreachable!("nothing calls `eval()`"),
    }
}

fn set(assembler: &mut Assembler<'_>, to: Output, number: f64) {
    let constant = assembler.constant(Value::number(number));
    assembler.push(Instruction::Set(to, constant), Site::default());
}

fn run(bytecode: &Bytecode<'_>) -> Option<f64> {
    let arena = Arena::default();
    let mut runtime = Runtime::new(&bytecode.environment().settings, &arena);
    bytecode.run(&mut Variables::none(), &mut runtime).ok()?.as_double()
}

fn is_wide(bytecode: &Bytecode<'_>, position: usize) -> bool {
    matches!(bytecode.code()[position], Instruction::Wide(..))
}

#[test]
fn only_an_instruction_with_a_large_field_is_wide() {
    let environment = environment();
    let last_narrow = Register(16_383);
    let first_wide = Register(16_384);
    let mut assembler = Assembler::new(Window::default());
    set(&mut assembler, last_narrow.into(), 50.0);
    set(&mut assembler, first_wide.into(), 8.0);
    let difference = Instruction::Subtract(Output::RESULT, last_narrow.into(), first_wide.into());
    assembler.push(difference, Site::default());
    let bytecode = assembler.finish(&environment, "", 16_385, NameSet::default()).unwrap();
    assert_eq!([0, 1, 2].map(|position| is_wide(&bytecode, position)), [false, true, true]);
    assert_eq!(bytecode.instruction(Position(2)), difference);
    assert_eq!(run(&bytecode), Some(42.0));
}

#[test]
fn a_jump_becomes_wide_when_it_is_aimed_far() {
    let environment = environment();
    for (distance, wanted) in [(65_535, false), (65_536, true)] {
        let mut assembler = Assembler::new(Window::default());
        let jump = assembler.push(Instruction::Jump(Forward::UNKNOWN), Site::default());
        let skipped = Instruction::Set(Output::RESULT, assembler.constant(Value::number(1.0)));
        (1..distance).for_each(|_| _ = assembler.push(skipped, Site::default()));
        assembler.aim(jump);
        set(&mut assembler, Output::RESULT, 2.0);
        let bytecode = assembler.finish(&environment, "", 0, NameSet::default()).unwrap();
        assert_eq!(is_wide(&bytecode, 0), wanted);
        assert_eq!(bytecode.instruction(jump), Instruction::Jump(Forward(distance)));
        assert_eq!(run(&bytecode), Some(2.0));
    }
}

#[test]
fn a_list_with_an_input_out_of_bounds_is_refused_by_its_position() {
    let environment = environment();
    let mut assembler = Assembler::new(Window::default());
    set(&mut assembler, Register(0).into(), 1.0);
    let list = assembler.start_list(2);
    assembler.push_to_list(Input::from(Register(0)));
    assembler.push_to_list(Input::from(Register(1)));
    assembler.push(Instruction::Interpolate(Output::RESULT, list), Site::default());
    let fault = assembler.finish(&environment, "", 1, NameSet::default()).err().unwrap();
    assert_eq!(
        fault.message(None, &[]),
        "instruction 1 failed verification, which is a bug in Exprite"
    );
}

#[test]
fn the_slots_of_one_table_never_meet_the_paths_of_another() {
    let environment = environment();
    let [mut own, mut other] = [(); 2].map(|()| crate::SlotTable::new(Dialect::JsonE));
    let mut context = crate::ContextSlots::new(&own);
    context.set(&own.claim("a"), Value::string("text"), &environment.settings).unwrap();
    assert!(context.set(&other.claim("a"), Value::NULL, &environment.settings).is_err());

    let assemble = |window, path| {
        let mut assembler = Assembler::new(window);
        let input = assembler.read(path, None);
        assembler.push(Instruction::Move(Output::RESULT, input), Site::default());
        assembler.finish(&environment, "", 0, NameSet::default())
    };
    assert!(assemble(own.open_window(), other.claim("a")).is_err());
    let (foreign, arena) =
        (assemble(other.open_window(), other.claim("a")).unwrap(), Arena::default());
    let runtime = &mut Runtime::new(&environment.settings, &arena);
    assert!(foreign.run(&mut Variables::of_context(&mut context), runtime).is_err());
}
