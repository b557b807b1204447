// Spin stays in user mode forever.
package main

func main() {
	//lint:ignore SA5002 It is meant to spin.
	for {
	}
}
