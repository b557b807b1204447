package kerneltest

// A FaultKind is something that can be made to fail. Each is counted over all of a machine's programs.
type FaultKind string

// The kinds.
const (
	// MemoryRequest is a brk that raises the break, an mmap, an mremap that grows, an mprotect that allows
	// writing, a shmget that may create, or a fork. It is refused as if all memory were promised.
	MemoryRequest FaultKind = "memory"
	// BrkRequest is such a brk alone. Go's runtime makes none, so this suits a program in Go.
	BrkRequest FaultKind = "brk"
	// SwapRead and SwapWrite are requests to the swap disk, of up to 32 pages each. The kernel may try again.
	SwapRead  FaultKind = "swap-read"
	SwapWrite FaultKind = "swap-write"
)

// A Fault is a failure that a test asks for. To try every out-of-memory path of a program, count until none strikes:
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
// A program with several threads needs a Seed too, or the Nth may be another one each time.
type Fault struct {
	Kind FaultKind
	Nth  int // which one fails, from 1
	// Onward makes all the later ones fail too. Without it the failure may be hidden, as when malloc turns from brk to mmap.
	Onward bool
}
