package mm

import "tidemark/abi"

// An Object is memory that belongs to no one space: a file's contents, a pipe's
// buffer, or shared memory. It is charged for its whole size, its pages arrive
// on first touch, and they can be swapped like any others.
type Object struct {
	mem    *Memory
	id     ID
	refs   int       // holders, and views
	views  []*region // the regions that show it
	size   uint64
	tree   tree // by offset
	isFile bool

	// A file from a boot disk starts clean. While it is, it is not charged,
	// because its pages can be dropped and read again.
	clean      bool
	source     Disk
	firstBlock Block
	sourceEnd  Addr // a missing page below this offset is on source; any other is zeros

	Label Label
}

// A Label says what an object is, for /proc/PID/maps.
type Label interface {
	Describe() (name string, inode uint64)
}

// MaxObjectSize bounds an object's size.
const MaxObjectSize = 1 << 47

// NewObject returns an object of the given size, full of zeros, with one holder.
func (m *Memory) NewObject(size uint64) (*Object, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if size > MaxObjectSize || !m.commit.admits(objectCost(size)) {
		return nil, abi.ENOMEM
	}
	o := m.newObject(size)
	o.account(objectCost(size))
	return o, nil
}

// NewFile returns an empty object with one holder. Files outlive the programs
// that make them, so all files together may have only half of the commit limit.
func (m *Memory) NewFile() *Object {
	m.mu.Lock()
	defer m.mu.Unlock()
	o := m.newObject(0)
	o.isFile = true
	return o
}

// NewDiskFile returns a file whose contents start at a block of source, padded with zeros.
func (m *Memory) NewDiskFile(source Disk, first Block, size uint64) (*Object, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	tables := cost{tables: objectCost(size).tables}
	if !m.commit.admits(tables) {
		return nil, abi.ENOSPC
	}
	o := m.newObject(size)
	o.isFile, o.clean, o.source, o.firstBlock, o.sourceEnd = true, true, source, first, Addr(size).PageUp()
	o.account(tables)
	return o, nil
}

func (m *Memory) newObject(size uint64) *Object {
	o := &Object{mem: m, refs: 1, size: size, tree: tree{mem: m, height: heightFor(size)}}
	o.id = m.objects.add(o)
	return o
}

func heightFor(size uint64) (l level) {
	for uint64(l.span()) < size {
		l++
	}
	return l
}

func objectCost(size uint64) cost {
	c := cost{pages: pagesFor(size)}
	for n := c.pages; n > 1; c.tables += n {
		n = (n + 511) / 512
	}
	return c
}

// costAt returns what o would be charged at the given size.
func (o *Object) costAt(size uint64) cost {
	c := objectCost(size)
	if o.clean {
		c.pages = 0
	}
	return c
}

func (o *Object) account(c cost) {
	ledger := &o.mem.commit
	ledger.promised = ledger.promised.plus(c)
	if o.isFile {
		ledger.files += c.total()
	}
}

func (o *Object) affords(c cost) bool {
	ledger := &o.mem.commit
	return ledger.admits(c) && (!o.isFile || c.total() <= 0 || ledger.files+c.total() <= ledger.limit/2)
}

// own readies o for being changed: it pays for pages that could until now be dropped.
func (o *Object) own() error {
	if !o.clean {
		return nil
	}
	need := cost{pages: pagesFor(o.size)}
	if !o.affords(need) {
		return abi.ENOSPC
	}
	o.clean = false
	o.account(need)
	return nil
}

// Size returns o's size in bytes.
func (o *Object) Size() uint64 {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return o.size
}

// Views returns how many regions show o.
func (o *Object) Views() int {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	return len(o.views)
}

// Release removes a holder. The object goes when it has neither holders nor views.
func (o *Object) Release() {
	o.mem.mu.Lock()
	defer o.mem.mu.Unlock()
	o.drop()
}

func (o *Object) drop() {
	if o.refs--; o.refs == 0 {
		o.account(cost{}.minus(o.costAt(o.size)))
		o.cut(0)
		o.mem.objects.remove(o.id)
	}
}

func (o *Object) addView(g *region) {
	g.viewIndex, o.views = len(o.views), append(o.views, g)
	if o.refs++; len(o.views) == 1 {
		o.mem.regions.viewed++
	}
}

func (o *Object) removeView(g *region) {
	last := o.views[len(o.views)-1]
	o.views[g.viewIndex], last.viewIndex = last, g.viewIndex
	if o.views = o.views[:len(o.views)-1]; cap(o.views) > 4*len(o.views)+16 {
		o.views = append([]*region(nil), o.views...)
	}
	if len(o.views) == 0 {
		o.mem.regions.viewed--
	}
	o.drop()
}
