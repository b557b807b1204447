package futex_test

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"tidemark/user/futex"
)

// A race is a set of simulated threads and the Word that they share. Each thread is a coroutine that pauses before every
// operation on the word (a "step"), and a seeded random generator chooses which thread runs next. So rare interleavings occur,
// and the same seed reproduces them.
type race struct {
	*testing.T
	random   *rand.Rand
	value    uint32
	runnable []*thread
	asleep   []*thread
	spurious bool // whether sleeping threads sometimes wake up without a Wake

	steps, waits, wakes, woken int
}

// A thread is one simulated thread. It implements futex.Word.
type thread struct {
	*race
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
}

const maxSteps = 20_000

type abandoned struct{}

func (t *thread) step() {
	t.steps++
	if !t.yield(struct{}{}) {
		panic(abandoned{})
	}
}

func (t *thread) Load() uint32       { t.step(); return t.value }
func (t *thread) Store(value uint32) { t.Swap(value) }

func (t *thread) Swap(value uint32) (old uint32) {
	t.step()
	old, t.value = t.value, value
	return old
}

func (t *thread) CompareAndSwap(old, value uint32) bool {
	if t.Load() != old {
		return false
	}
	t.value = value
	return true
}

func (t *thread) Add(delta uint32) uint32 {
	t.value = t.Load() + delta
	return t.value
}

func (t *thread) Wait(value uint32) {
	t.waits++
	if t.Load() == value {
		t.runnable = slices.DeleteFunc(t.runnable, func(other *thread) bool { return other == t })
		t.asleep = append(t.asleep, t)
		t.step()
	}
}

func (t *thread) Wake(n int) {
	t.step()
	t.wakes++
	for range min(max(n, 1), len(t.asleep)) {
		t.woken++
		t.wakeOne()
	}
}

func (r *race) wakeOne() {
	i := r.random.IntN(len(r.asleep))
	r.runnable = append(r.runnable, r.asleep[i])
	r.asleep = slices.Delete(r.asleep, i, i+1)
}

// run starts a thread for each body, and runs the threads until all have ended.
func (r *race) run(seed uint64, bodies ...func(*thread, futex.Mutex)) {
	r.Helper()
	r.random = rand.New(rand.NewPCG(seed, 0))
	r.steps = 0
	for _, body := range bodies {
		t := &thread{race: r}
		var stop func()
		t.resume, stop = iter.Pull(func(yield func(struct{}) bool) {
			defer func() {
				if problem := recover(); problem != nil && problem != (abandoned{}) {
					panic(problem)
				}
			}()
			t.yield = yield
			body(t, futex.Mutex{Word: t})
		})
		defer stop()
		r.runnable = append(r.runnable, t)
	}
	for len(r.runnable) > 0 && !r.Failed() {
		if r.steps > maxSteps {
			r.Fatalf("with seed %d, the threads have still not finished after %d steps", seed, maxSteps)
		}
		if r.spurious && len(r.asleep) > 0 && r.random.IntN(10) == 0 {
			r.wakeOne()
		}
		t := r.runnable[r.random.IntN(len(r.runnable))]
		for burst := 1 + r.random.IntN(3); burst > 0 && slices.Contains(r.runnable, t); burst-- {
			if _, alive := t.resume(); !alive {
				r.runnable = slices.DeleteFunc(r.runnable, func(other *thread) bool { return other == t })
			}
		}
	}
	if r.Failed() {
		r.FailNow()
	}
	if len(r.asleep) > 0 {
		r.Fatalf("with seed %d, a wake-up was lost: %d threads are asleep, and the others have ended", seed, len(r.asleep))
	}
}

// hold returns a thread body that holds the mutex for the given number of steps.
func hold(steps int) func(*thread, futex.Mutex) {
	return func(t *thread, m futex.Mutex) {
		m.Lock()
		for range steps {
			t.step()
		}
		m.Unlock()
	}
}

// wantSleepers checks that threads sleep when they must wait for a long time, and that they are woken one at a time.
func wantSleepers(t *testing.T) *race {
	t.Helper()
	r := &race{T: t}
	r.run(1, hold(500), hold(500), hold(500), hold(500))
	if r.woken == 0 || r.steps > 4*500+1000 {
		t.Fatalf("four threads held the mutex for 500 steps each, and took %d steps in total; want waiting threads to sleep, not spin", r.steps)
	}
	if r.woken > r.wakes {
		t.Fatalf("%d calls of Wake woke %d threads; want each call to wake one thread, because only one can acquire the mutex", r.wakes, r.woken)
	}
	return r
}

func TestMutexCallsTheKernelOnlyWhenThreadsMeet(t *testing.T) {
	r := wantSleepers(t)
	r.waits, r.wakes = 0, 0
	r.run(1, func(t *thread, m futex.Mutex) {
		hold(1)(t, m)
		if first, second := m.TryLock(), m.TryLock(); !first || second {
			t.Errorf("two calls of TryLock on an unlocked mutex returned %v and then %v; want true, and then false", first, second)
		}
		m.Unlock()
	})
	if r.waits+r.wakes > 0 {
		t.Errorf("after all contention had ended, a single thread made %d calls of Wait and %d of Wake; want none", r.waits, r.wakes)
	}
}

func explore(t *testing.T, spurious bool) {
	wantSleepers(t)
	for seed := range uint64(250) {
		inside := 0
		critical := func(t *thread, m futex.Mutex) {
			inside++
			for range 1 + seed%4 + seed%10/9*200 { // with some seeds, hold the mutex for longer than any thread should spin
				t.step()
			}
			if inside > 1 {
				t.Errorf("with seed %d, two threads hold the mutex at once", seed)
			}
			inside--
			m.Unlock()
		}
		locker := func(t *thread, m futex.Mutex) {
			for range 2 {
				m.Lock()
				critical(t, m)
			}
		}
		trier := func(t *thread, m futex.Mutex) {
			for range 4 {
				if m.TryLock() {
					critical(t, m)
				}
			}
		}
		r := &race{T: t, spurious: spurious}
		r.run(seed, locker, locker, locker, trier)
	}
}

func TestMutexLosesNoWakeUp(t *testing.T)        { explore(t, false) }
func TestMutexSurvivesStrayWakeUps(t *testing.T) { explore(t, true) }
