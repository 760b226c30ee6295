"""What is measured on chosen ground: field borders, exempt land and source detail."""
