"""Speed beside other tools. Run it with `cargo xtask bench --peers`."""
