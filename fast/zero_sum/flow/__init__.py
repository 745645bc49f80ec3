"""The paper's own method, the flow LP, which is solved whole or exported."""
