// Package instructor tests the labs' own tests. Nothing in this folder goes into a handout.
//
//	mutate/, mutants/   mechanical faults in each solution, and the command that tries them
//	survivors/LAB.txt   why the faults that no test catches are harmless
//	LAB_test.go         mistakes that students make, each of which must cost marks
package instructor
