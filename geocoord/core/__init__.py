"""Radio calculations: numbers in, numbers out."""
