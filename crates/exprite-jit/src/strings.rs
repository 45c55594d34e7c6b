//! Comparing with short constant strings, a word at a time. No byte is read before the length has been
//! tested, and none past the end of a string.

use crate::translate::{Term, Translator};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self, InstBuilder, MemFlags};

const LONGEST_INLINE: usize = 32;

impl<'p> Translator<'_, 'p> {
    /// Whether the string at `address` is `text`, unless that is too long to compare inline.
    pub fn is_text(
        &mut self,
        address: ir::Value,
        length: ir::Value,
        text: &str,
    ) -> Option<ir::Value> {
        let fits = self.builder.ins().icmp_imm(IntCC::Equal, length, text.len() as i64);
        self.has_bytes(fits, address, text.as_bytes())
    }

    /// The same for the `function` of this name, if it is `startsWith` or `endsWith`.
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
        self.has_bytes(fits, start, end.as_bytes())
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

    /// Whether `fits` holds, and then `bytes` stand at `address`.
    fn has_bytes(
        &mut self,
        fits: ir::Value,
        address: ir::Value,
        bytes: &[u8],
    ) -> Option<ir::Value> {
        let Some(width) = bytes.len().min(8).checked_ilog2().map(|power| 1 << power) else {
            return Some(fits);
        };
        let word_type =
            ir::Type::int_with_byte_size(width as u16).filter(|_| bytes.len() <= LONGEST_INLINE)?;
        let (compare, done) = (self.builder.create_block(), self.builder.create_block());
        let answer = self.builder.append_block_param(done, I8);
        let no = self.flag(false);
        self.builder.ins().brif(fits, compare, &[], done, &[no.into()]);
        self.builder.switch_to_block(compare);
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
        let same = self.builder.ins().icmp_imm(IntCC::Equal, differences, 0);
        self.builder.ins().jump(done, &[same.into()]);
        self.builder.switch_to_block(done);
        self.builder.seal_block(compare);
        self.builder.seal_block(done);
        Some(answer)
    }
}
