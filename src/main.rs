fn main() -> std::process::ExitCode {
    // OxiDD starts a worker thread with a stack of 1 GiB, which fails under `ulimit -v`. stabex never
    // gives that thread any work, and only this variable can make its stack smaller.
    // SAFETY: no other thread has been started yet.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", "262144") };
    stabex::main()
}
