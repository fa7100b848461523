"""What is done with many cases or many choices. Each study has its run, its result and its view."""
