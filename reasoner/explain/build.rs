fn main() -> std::io::Result<()> {
    sepal_z3_setup::link()
}
