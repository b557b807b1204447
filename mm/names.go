package mm

import (
	"tidemark/mm/frame"
	"tidemark/mm/page"
	"tidemark/mm/pagetable"
)

// Short names for what mm and its callers use on almost every line.
type (
	Addr  = page.Addr       // a virtual address
	Range = page.Range      // whole pages, from Start up to End
	Pages = page.Count      // an amount of memory
	Perm  = page.Perm       // some of Read, Write and Exec
	Frame = frame.Number    // a page of physical memory
	Entry = pagetable.Entry // a row of a page table
)

// See package page.
const (
	PageSize   = page.Size
	UserBottom = page.UserBottom
	UserTop    = page.UserTop

	Read  = page.Read
	Write = page.Write
	Exec  = page.Exec
)

// userSpace is every page that a program could have.
var userSpace = Range{Start: 0, End: UserTop}
