// Gotangle prints what varies from run to run in a Go program: the order of goroutines and of a map, the clock, and the collector's work.
package main

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"runtime"
	"sync"
	"time"
)

func main() {
	runtime.GOMAXPROCS(4)
	var mu sync.Mutex
	var order []int
	garbage := map[int][]byte{}
	var all sync.WaitGroup
	for id := range 4 {
		all.Go(func() {
			for range 25 {
				block := make([]byte, rand.N(200_000))
				for i := range block {
					block[i] = byte(i)
				}
				time.Sleep(rand.N(time.Millisecond))
				mu.Lock()
				order = append(order, id)
				garbage[rand.N(20)] = block
				mu.Unlock()
			}
		})
	}
	out, err := exec.Command("echo", "child").Output()
	all.Wait()
	for key := range garbage {
		order = append(order, key)
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	fmt.Println(order, time.Now(), stats.NumGC, stats.PauseTotalNs, string(out), err)
}
