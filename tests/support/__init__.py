"""What the tests share. The measurements here owe nothing to irforge's own."""
