"""What the readers of GML, GraphML and Pajek share: streams of tokens, and edge attributes."""
