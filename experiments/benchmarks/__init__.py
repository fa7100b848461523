"""Each benchmark times our work and a peer's side by side, and checks the answers against each other."""
