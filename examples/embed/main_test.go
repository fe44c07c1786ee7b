package main

func Example() {
	main()
	// Output:
	// number -2
	// number -2
	// number 2
}
