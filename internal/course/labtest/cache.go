package labtest

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"tidemark/internal/launch/image"
	"tidemark/user/size"
)

// maxCache is the size past which the cache is emptied. One version of Go and of the labs fills well under half of it.
const maxCache = 1 * size.GiB

// A Cache is the class grader's own build cache. Only our code is compiled into it, so it does
// not grow with the class. Each student's build borrows from it, and is then thrown away.
type Cache struct {
	dir  string
	lock *os.File // shared among the graders that are running
}

// OpenCache opens the cache in $TIDEMARK_CACHE, or else in the user's folder of caches.
func OpenCache() (*Cache, error) {
	top := os.Getenv("TIDEMARK_CACHE")
	if top == "" {
		caches, err := os.UserCacheDir()
		if err != nil {
			return nil, fmt.Errorf("%w: set TIDEMARK_CACHE to a folder", err)
		}
		top = filepath.Join(caches, "tidemark")
	}
	dir, err := filepath.Abs(filepath.Join(top, "grading-cache"))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	lock, err := os.Create(dir + ".lock")
	if err != nil {
		return nil, err
	}
	c := &Cache{dir: dir, lock: lock}
	if err := c.join(); err != nil {
		c.Close()
		return nil, fmt.Errorf("opening %s: %w", dir, err)
	}
	return c, nil
}

// join takes a share of the lock. First it empties a cache that is too large, if no other grader is using it.
func (c *Cache) join() error {
	fd := int(c.lock.Fd())
	alone := syscall.Flock(fd, syscall.LOCK_EX|syscall.LOCK_NB) == nil
	if alone && c.Size() > maxCache {
		if err := os.RemoveAll(c.dir); err != nil {
			return err
		}
	}
	return syscall.Flock(fd, syscall.LOCK_SH)
}

// Close lets another grader empty the cache.
func (c *Cache) Close() { c.lock.Close() }

// Size returns the bytes in the cache.
func (c *Cache) Size() (total int64) {
	for _, name := range c.entries() {
		if info, err := os.Stat(filepath.Join(c.dir, name)); err == nil {
			total += info.Size()
		}
	}
	return total
}

// entries returns what Go has stored, which is all in folders.
func (c *Cache) entries() []string {
	names, _ := fs.Glob(os.DirFS(c.dir), "*/*") // the pattern is valid
	return names
}

// Fill returns b, set to compile into the cache.
func (c *Cache) Fill(b image.Builder) image.Builder { return b.With("GOCACHE=" + c.dir) }

// Borrow returns b, set to use no network, and a cache in the new folder dir that starts as links to all that is in this one.
func (c *Cache) Borrow(b image.Builder, dir string) (image.Builder, error) {
	for _, name := range c.entries() {
		link := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(link), 0o755); err != nil {
			return b, err
		}
		if err := os.Symlink(filepath.Join(c.dir, name), link); err != nil {
			return b, err
		}
	}
	return b.With("GOCACHE="+dir, "GOPROXY=off"), nil
}
