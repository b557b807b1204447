// Spin stays in ring 3 for ever.
package main

func main() {
	for {
	}
}
