//! Checks where the machine code of kernels lies in the process's memory.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{BINARY, Folder};

/// Returns the name of an executable mapping of the process that belongs to no file and is not the
/// operating system's. The name is empty for pages from `mmap`.
fn generated_code(process: u32) -> Option<String> {
    let maps = std::fs::read_to_string(format!("/proc/{process}/maps")).ok()?;
    maps.lines().find_map(|line| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let name = fields.get(5).copied().unwrap_or_default();
        (fields[1] == "r-xp" && ["", "[heap]"].contains(&name)).then(|| name.to_owned())
    })
}

/// SELinux forbids executable pages in the heap.
#[test]
fn machine_code_is_not_placed_in_the_heap() {
    let folder = Folder::new();
    let endless = folder.write(
        "endless.yaml",
        "topology: ring(5)\nalgorithm:\n  variables: {x: 0..6}\n  \
         actions: {A: x >= 0 -> x := (pred.x + 1) % 7}\n  legitimate: terminal\n",
    );
    let mut run = Command::new(BINARY)
        .args(["run", &endless, "--seed", "1", "--max-steps", "1000000000"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let mut mapping = None;
    while mapping.is_none() && run.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
        mapping = generated_code(run.id());
    }
    run.kill().unwrap();
    run.wait().unwrap();
    assert_eq!(mapping.as_deref(), Some(""));
}
