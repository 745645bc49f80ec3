"""The paper's own method: the flow LP, solved whole or exported."""
