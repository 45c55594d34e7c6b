//! Comparing with short constant strings, a word at a time. No byte is read before the length has been
//! tested, and none past the end of a string.

use crate::translate::{Term, Translator};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlags};

pub(crate) const LONGEST_INLINE: usize = 32;

impl<'p> Translator<'_, 'p> {
    /// Whether the string at `address` is one of `texts`, unless any is too long to compare inline.
    pub fn is_among(
        &mut self,
        address: ir::Value,
        length: ir::Value,
        texts: &[&str],
    ) -> Option<ir::Value> {
        texts.iter().all(|text| text.len() <= LONGEST_INLINE).then_some(())?;
        let mut texts = texts.to_vec();
        texts.sort_by_key(|text| text.len());
        let mut found = self.flag(false);
        for alike in texts.chunk_by(|a, b| a.len() == b.len()) {
            let fits = self.builder.ins().icmp_imm(IntCC::Equal, length, alike[0].len() as i64);
            let is_one = self.has_any(fits, address, alike);
            found = self.builder.ins().bor(found, is_one);
        }
        Some(found)
    }

    /// Goes to `same` if the string at `address` is `text`, and else to `other`. Cranelift would not join
    /// the branch on the length with one on the answer.
    pub fn branch_on_text(
        &mut self,
        address: ir::Value,
        length: ir::Value,
        text: &str,
        same: Block,
        other: Block,
    ) {
        let fits = self.builder.ins().icmp_imm(IntCC::Equal, length, text.len() as i64);
        let compare = self.builder.create_block();
        self.builder.ins().brif(fits, compare, &[], other, &[]);
        self.builder.switch_to_block(compare);
        let is_same = self.has_bytes(address, text.as_bytes());
        self.builder.ins().brif(is_same, same, &[], other, &[]);
    }

    /// What the `function` of this name gives, if it is `startsWith` or `endsWith` and `end` is short.
    pub fn has_end(
        &mut self,
        function: &str,
        address: ir::Value,
        length: ir::Value,
        end: &str,
    ) -> Option<ir::Value> {
        let fits = self.builder.ins().icmp_imm(
            IntCC::UnsignedGreaterThanOrEqual,
            length,
            end.len() as i64,
        );
        let start = match function {
            "startsWith" => address,
            "endsWith" => {
                let past = self.builder.ins().iadd(address, length);
                self.builder.ins().iadd_imm(past, -(end.len() as i64))
            }
            _ => return None,
        };
        (end.len() <= LONGEST_INLINE).then(|| self.has_any(fits, start, &[end]))
    }

    /// `term`, after giving up for a string that may name an APL resource.
    pub fn unless_resource(&mut self, term: Term<'p>) -> Term<'p> {
        if let Term::String(address, length, _) = term
            && let Some(is_name) = self.has_end("startsWith", address, length, "@")
        {
            self.give_up_if(is_name);
        }
        term
    }

    /// Whether `fits` holds, and then one of `texts` stands at `address`.
    fn has_any(&mut self, fits: ir::Value, address: ir::Value, texts: &[&str]) -> ir::Value {
        let (compare, done) = (self.builder.create_block(), self.builder.create_block());
        let answer = self.builder.append_block_param(done, I8);
        let mut found = self.flag(false);
        self.builder.ins().brif(fits, compare, &[], done, &[found.into()]);
        self.builder.switch_to_block(compare);
        for text in texts {
            let is_same = self.has_bytes(address, text.as_bytes());
            found = self.builder.ins().bor(found, is_same);
        }
        self.builder.ins().jump(done, &[found.into()]);
        self.builder.switch_to_block(done);
        self.builder.seal_block(compare);
        self.builder.seal_block(done);
        answer
    }

    /// Whether `bytes` stand at `address`, which has that many.
    fn has_bytes(&mut self, address: ir::Value, bytes: &[u8]) -> ir::Value {
        let (width, word_type) = match bytes.len() {
            0 => return self.flag(true),
            1 => (1, I8),
            2..4 => (2, I16),
            4..8 => (4, I32),
            _ => (8, I64),
        };
        // The last word may overlap the one before it.
        let mut differences = self.builder.ins().iconst(word_type, 0);
        for start in (0..bytes.len()).step_by(width).map(|start| start.min(bytes.len() - width)) {
            let wanted =
                bytes[start..][..width].iter().rfold(0, |word, &byte| word << 8 | i64::from(byte));
            let word = self.builder.ins().load(
                word_type,
                MemFlags::new().with_notrap(),
                address,
                start as i32,
            );
            let difference = self.builder.ins().bxor_imm(word, wanted);
            differences = self.builder.ins().bor(differences, difference);
        }
        self.builder.ins().icmp_imm(IntCC::Equal, differences, 0)
    }
}
