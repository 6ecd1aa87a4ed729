"""Graph partitioning: the compact order, arc chunks and regions."""
