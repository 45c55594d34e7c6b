//! Running the command in a folder of its own.

use std::io::Write;
use std::process::{Command, Stdio};
use tempfile::TempDir;

const EXPRITE: &str = env!("CARGO_BIN_EXE_exprite");

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(EXPRITE);
        command.args(arguments).current_dir(&self.0).env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn feed(&self, arguments: &[&str], input: &str) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.feed(arguments, "")
    }
}

pub fn render(name: &str, content: impl AsRef<[u8]>) -> Ran {
    Folder::new().with(name, content).run(&["render", name, "--set", "n=2"])
}

impl Ran {
    #[track_caller]
    pub fn prints(&self, line: &str) {
        assert_eq!((self.status, self.out.trim_end()), (0, line), "{}", self.err);
    }

    #[track_caller]
    pub fn fails(&self, kind: &str, pieces: &[&str]) {
        assert!(self.status == 1 && self.err.starts_with(&format!("error[{kind}]: ")), "{self:?}");
        assert!(pieces.iter().all(|piece| self.err.contains(piece)), "{}", self.err);
    }
}

/// The words of a command line, in which single quotes keep words together.
pub fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(
            |(at, piece)| {
                if at % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }
            },
        )
        .collect()
}
