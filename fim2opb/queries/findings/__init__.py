"""What subgroups and associations share: a short list, each line proven the best that is left."""
