//! LuaJIT's C interface, which is its quickest way in.
//!
//! Every call keeps to the rules of Lua's stack. A state has room for [`STACK_ROOM`] values, and is
//! never closed.

use mlua::ffi;
use serde_json::Value as Json;

const STACK_ROOM: i32 = 4096;

/// A Lua state with the standard libraries.
pub struct State(*mut ffi::lua_State);

/// A function at the bottom of the stack of its own state.
pub struct Function(State);

/// A value that stays on the stack, from where a call copies it.
#[derive(Clone, Copy)]
pub struct Kept(i32);

/// What a Lua function can be given.
pub trait Argument {
    /// Pushes it, and says how many values that was.
    fn push(self, lua: &State) -> i32;
}

impl Function {
    /// The function that `chunk` returns.
    pub fn new(chunk: &str) -> Self {
        let lua = State::new();
        lua.load(chunk);
        lua.call(0);
        Self(lua)
    }

    /// Converts `value` once, for many calls.
    pub fn keep(&self, value: &Json) -> Kept {
        value.push(&self.0);
        let position = unsafe { ffi::lua_gettop(self.0.0) };
        assert!(position < STACK_ROOM / 2);
        Kept(position)
    }

    /// Calls it, and lets `take` read the result from the top of the stack.
    #[inline(always)]
    pub fn call<T>(&self, arguments: impl Argument, take: impl FnOnce(&State) -> T) -> T {
        Kept(1).push(&self.0);
        self.0.call(arguments.push(&self.0));
        let result = take(&self.0);
        self.0.pop();
        result
    }
}

impl State {
    pub fn new() -> Self {
        unsafe {
            let state = ffi::luaL_newstate();
            assert!(!state.is_null());
            ffi::luaL_openlibs(state);
            assert_ne!(ffi::lua_checkstack(state, STACK_ROOM), 0);
            Self(state)
        }
    }

    /// Compiles `chunk`, and drops the function.
    pub fn compile(&self, chunk: &str) {
        self.load(chunk);
        self.pop();
    }

    fn load(&self, chunk: &str) {
        let (start, name) = (chunk.as_ptr().cast(), c"rule".as_ptr());
        self.check(unsafe { ffi::luaL_loadbuffer(self.0, start, chunk.len(), name) });
    }

    #[inline(always)]
    fn call(&self, argument_count: i32) {
        self.check(unsafe { ffi::lua_pcall(self.0, argument_count, 1, 0) });
    }

    #[inline(always)]
    fn check(&self, status: i32) {
        assert!(status == ffi::LUA_OK, "Lua failed: {}", self.json());
    }

    #[inline(always)]
    fn pop(&self) {
        unsafe { ffi::lua_pop(self.0, 1) }
    }

    /// The truth of the value on top.
    #[inline(always)]
    pub fn bool(&self) -> bool {
        unsafe { ffi::lua_toboolean(self.0, -1) != 0 }
    }

    /// The number on top.
    #[inline(always)]
    pub fn number(&self) -> f64 {
        unsafe { ffi::lua_tonumber(self.0, -1) }
    }

    /// The string on top.
    #[inline(always)]
    pub fn bytes(&self) -> *const [u8] {
        let mut len = 0;
        let start = unsafe { ffi::lua_tolstring(self.0, -1, &mut len) };
        std::ptr::slice_from_raw_parts(start.cast(), len)
    }

    /// The value on top. A table without string keys is an array.
    pub fn json(&self) -> Json {
        match unsafe { ffi::lua_type(self.0, -1) } {
            ffi::LUA_TBOOLEAN => self.bool().into(),
            ffi::LUA_TNUMBER => self.number().into(),
            ffi::LUA_TSTRING => String::from_utf8_lossy(unsafe { &*self.bytes() }).into(),
            ffi::LUA_TTABLE => {
                let mut entries = Vec::new();
                Json::Null.push(self);
                while unsafe { ffi::lua_next(self.0, -2) } != 0 {
                    let value = self.json();
                    self.pop();
                    entries.push((self.json(), value));
                }
                let field =
                    |(key, value): &(Json, Json)| Some((key.as_str()?.to_owned(), value.clone()));
                match entries.iter().map(field).collect() {
                    Some(fields) if !entries.is_empty() => Json::Object(fields),
                    _ => entries.into_iter().map(|(_, item)| item).collect(),
                }
            }
            _ => Json::Null,
        }
    }
}

macro_rules! arguments {
    ($($type:ty => |$state:ident, $value:ident| $push:expr;)*) => {$(
        impl Argument for $type {
            #[inline(always)]
            fn push(self, lua: &State) -> i32 {
                let ($state, $value) = (lua.0, self);
                unsafe { $push };
                1
            }
        }
    )*};
}

arguments! {
    Kept => |state, kept| ffi::lua_pushvalue(state, kept.0);
    f64 => |state, number| ffi::lua_pushnumber(state, number);
    bool => |state, flag| ffi::lua_pushboolean(state, flag.into());
    &str => |state, text| ffi::lua_pushlstring_(state, text.as_ptr().cast(), text.len());
}

impl Argument for &Json {
    fn push(self, lua: &State) -> i32 {
        match self {
            Json::Null => unsafe { ffi::lua_pushnil(lua.0) },
            Json::Bool(flag) => _ = flag.push(lua),
            Json::Number(number) => _ = number.as_f64().unwrap().push(lua),
            Json::String(text) => _ = text.as_str().push(lua),
            Json::Array(items) => {
                unsafe { ffi::lua_createtable(lua.0, items.len() as i32, 0) };
                for (item, position) in items.iter().zip(1..) {
                    item.push(lua);
                    unsafe { ffi::lua_rawseti_(lua.0, -2, position) };
                }
            }
            Json::Object(fields) => {
                unsafe { ffi::lua_createtable(lua.0, 0, fields.len() as i32) };
                for (key, value) in fields {
                    key.as_str().push(lua);
                    value.push(lua);
                    unsafe { ffi::lua_rawset(lua.0, -3) };
                }
            }
        }
        1
    }
}
