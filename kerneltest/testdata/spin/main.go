// Spin stays in ring 3 for ever.
package main

func main() {
	//lint:ignore SA5002 It is meant to spin.
	for {
	}
}
