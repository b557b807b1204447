package kerneltest

// A FaultKind is a kind of request that a test can make fail. Requests are counted over all of a machine's programs.
type FaultKind string

// The kinds of request.
const (
	// MemoryRequest is a brk that raises the break, an mmap, an mremap that grows, an mprotect that allows
	// writing, a shmget that may create, or a fork. It is refused as if the commit limit had been reached.
	MemoryRequest FaultKind = "memory"
	// BrkRequest is only a brk that raises the break. Go's runtime never calls brk, so this kind suits Go programs.
	BrkRequest FaultKind = "brk"
	// SwapRead and SwapWrite are requests to the swap disk, of up to 32 pages each. The kernel may retry a failed one.
	SwapRead  FaultKind = "swap-read"
	SwapWrite FaultKind = "swap-write"
	// Power is a write to Machine.Disk. The power fails during it, and the run ends with status 137. See [Machine.TryPowerCuts].
	Power FaultKind = "power"
)

// A Fault is a failure to inject. To try every out-of-memory path of a program, increase Nth until no failure happens:
//
//	for n := 1; ; n++ {
//		fault := kerneltest.Fault{Kind: kerneltest.BrkRequest, Nth: n}
//		m := kerneltest.Machine{Faults: []kerneltest.Fault{fault}, Stdin: strings.NewReader("sbrk 4K\nsbrk 4K\n")}
//		r, err := m.Run(context.Background(), "heap")
//		if err != nil {
//			log.Fatal(err)
//		}
//		if len(r.Struck) == 0 {
//			break
//		}
//		fmt.Println(r.Struck[0], strings.Count(r.Stdout, "EAGAIN"))
//	}
//
// A program with several threads needs a Seed too, or the Nth request may differ from run to run.
type Fault struct {
	Kind FaultKind
	Nth  int // which request fails, counted from 1
	// Onward makes all later requests fail too. Without it the failure may be hidden, as when malloc falls back from brk to mmap.
	Onward bool
}
