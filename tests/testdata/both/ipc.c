/* System V semaphores and message queues. Each case removes what it makes, since the host would keep it. */
#include "../check.h"
#include <sys/msg.h>
#include <sys/sem.h>

#define OPS(id, ...) ({ struct sembuf ops_[] = {__VA_ARGS__}; semop(id, ops_, sizeof ops_ / sizeof *ops_); })

static int new_set(int count) {
	int id = semget(IPC_PRIVATE, count, 0600);
	CHECK(id >= 0);
	return id;
}

static void await_waiters(int id, int index, int command, int count) {
	while (semctl(id, index, command) != count) nap(1);
}

static void ignore(int sig, siginfo_t *info, void *context) {}

static void semaphore_keys_and_mistakes(void) {
	key_t key = 0x7de00000 + getpid();
	struct semid_ds ds;
	FAILS(semget(key, 1, 0), ENOENT);
	FAILS(semget(key, 0, IPC_CREAT), EINVAL);
	int id = semget(key, 2, IPC_CREAT | 0640);
	CHECK(id >= 0 && semget(key, 0, 0) == id);
	FAILS(semget(key, 3, 0), EINVAL);
	FAILS(semget(key, 2, IPC_CREAT | IPC_EXCL), EEXIST);
	CHECK(semctl(id, 0, IPC_STAT, &ds) == 0 && ds.sem_nsems == 2 && ds.sem_perm.mode == 0640 && ds.sem_otime == 0 && ds.sem_ctime > 0);
	FAILS(OPS(id, {2, 1, 0}), EFBIG);
	FAILS(semop(id, BAD, 1), EFAULT);
	FAILS(semop(id, (struct sembuf[1]){0}, 0), EINVAL);
	FAILS(semop(id, (struct sembuf[501]){0}, 501), E2BIG);
	FAILS(semctl(id, 2, GETVAL), EINVAL);
	FAILS(semctl(id, 0, SETVAL, 32768), ERANGE);
	FAILS(OPS(id, {0, 32767, 0}, {0, 1, 0}), ERANGE);
	CHECK(semctl(id, 0, GETVAL) == 0 && semctl(id, 0, IPC_RMID) == 0);
	FAILS(OPS(id, {0, 1, 0}), EINVAL);
}

static void operations_are_all_or_none(void) {
	int id = new_set(3);
	unsigned short values[3] = {2, 0, 5};
	CHECK(semctl(id, 0, SETALL, values) == 0);
	FAILS(OPS(id, {0, -1, 0}, {1, -1, IPC_NOWAIT}), EAGAIN);
	FAILS(semtimedop(id, (struct sembuf[]){{0, -1, 0}, {2, 0, 0}}, 2, &(struct timespec){0, 1000000}), EAGAIN);
	CHECK(OPS(id, {0, -2, 0}, {0, 0, 0}, {1, 3, 0}) == 0);
	CHECK(semctl(id, 0, GETALL, values) == 0 && values[0] == 0 && values[1] == 3 && values[2] == 5);
	CHECK(semctl(id, 1, GETPID) == getpid() && semctl(id, 0, IPC_RMID) == 0);
}

static void semaphore_waits_end(void) {
	int id = new_set(2);
	CHECK(semctl(id, 1, SETVAL, 1) == 0);
	pid_t taker = SPAWN(CHECK(OPS(id, {0, -2, 0}) == 0));
	pid_t for_zero = SPAWN(CHECK(OPS(id, {1, 0, 0}) == 0));
	await_waiters(id, 0, GETNCNT, 1), await_waiters(id, 1, GETZCNT, 1);
	CHECK(OPS(id, {0, 1, 0}) == 0 && semctl(id, 0, GETNCNT) == 1);
	CHECK(OPS(id, {0, 1, 0}) == 0 && semctl(id, 0, GETVAL) == 0 && status_of(taker) == 0);
	CHECK(OPS(id, {1, -1, 0}) == 0 && OPS(id, {1, 1, 0}) == 0 && status_of(for_zero) == 0); /* it was zero for a moment */

	pid_t interrupted = SPAWN(handle(SIGUSR1, ignore, SA_RESTART); FAILS(OPS(id, {0, -1, 0}), EINTR));
	await_waiters(id, 0, GETNCNT, 1);
	CHECK(kill(interrupted, SIGUSR1) == 0 && status_of(interrupted) == 0 && semctl(id, 0, GETNCNT) == 0);
	pid_t removed = SPAWN(FAILS(OPS(id, {0, -1, 0}), EIDRM));
	await_waiters(id, 0, GETNCNT, 1);
	CHECK(semctl(id, 0, IPC_RMID) == 0 && status_of(removed) == 0);
}

static void exit_undoes(void) {
	int id = new_set(2);
	CHECK(semctl(id, 0, SETVAL, 1) == 0);
	pid_t holder = SPAWN(CHECK(OPS(id, {0, -1, SEM_UNDO}, {1, 4, SEM_UNDO}) == 0 && STATUS() == 0 && OPS(id, {1, 1, 0}) == 0); pause());
	while (semctl(id, 1, GETVAL) != 5) nap(1);
	pid_t next = SPAWN(CHECK(OPS(id, {0, -1, 0}) == 0));
	await_waiters(id, 0, GETNCNT, 1);
	CHECK(kill(holder, SIGKILL) == 0 && status_of(holder) == SIGKILL && status_of(next) == 0 && semctl(id, 1, GETVAL) == 1);
	CHECK(STATUS(OPS(id, {1, 2, SEM_UNDO}); semctl(id, 1, SETVAL, 7)) == 0 && semctl(id, 1, GETVAL) == 7);
	CHECK(semctl(id, 0, IPC_RMID) == 0);
}

static struct { long type; char text[8193]; } message;

static int put(int id, long type, const char *text) {
	message.type = type, strcpy(message.text, text);
	return msgsnd(id, &message, strlen(text), IPC_NOWAIT);
}

static int takes(int id, long wanted, int flags, const char *text) {
	long n = msgrcv(id, &message, 100, wanted, flags);
	return n == (long)strlen(text) && !memcmp(message.text, text, n);
}

static void messages_are_chosen_by_type(void) {
	int id = msgget(IPC_PRIVATE, 0600);
	struct msqid_ds ds;
	CHECK(!put(id, 5, "five") && !put(id, 3, "three") && !put(id, 2, "two") && !put(id, 2, "") && !put(id, 9, "nine"));
	CHECK(msgctl(id, IPC_STAT, &ds) == 0 && ds.msg_qnum == 5 && ds.msg_cbytes == 16 && ds.msg_lspid == getpid() && ds.msg_lrpid == 0);
	FAILS(msgrcv(id, &message, 100, -1, IPC_NOWAIT), ENOMSG);
	FAILS(msgrcv(id, &message, 3, 0, 0), E2BIG);
	CHECK(takes(id, -4, 0, "two") && takes(id, 5, MSG_EXCEPT, "three") && takes(id, 2, 0, "") && takes(id, 0, 0, "five"));
	CHECK(msgrcv(id, &message, 2, 0, MSG_NOERROR) == 2 && message.type == 9);
	FAILS(put(id, 0, "x"), EINVAL);
	FAILS(msgsnd(id, BAD, 1, 0), EFAULT);
	FAILS(msgrcv(id, &message, -1, 0, 0), EINVAL);
	CHECK(msgctl(id, IPC_RMID, 0) == 0);
	FAILS(put(id, 1, "x"), EINVAL);
}

static void queues_fill_and_waits_end(void) {
	int id = msgget(IPC_PRIVATE, 0600);
	struct msqid_ds ds;
	CHECK(msgctl(id, IPC_STAT, &ds) == 0 && (ds.msg_qbytes = 8, msgctl(id, IPC_SET, &ds) == 0));
	CHECK(put(id, 1, "12345") == 0);
	FAILS(put(id, 1, "6789"), EAGAIN);
	pid_t sender = SPAWN(message.type = 2; CHECK(msgsnd(id, &message, 4, 0) == 0));
	wait_until_asleep(sender);
	CHECK(takes(id, 1, 0, "12345") && takes(id, 2, 0, "6789") && status_of(sender) == 0);
	pid_t receiver = SPAWN(FAILS(msgrcv(id, &message, 1, 0, 0), EIDRM));
	wait_until_asleep(receiver);
	CHECK(msgctl(id, IPC_RMID, 0) == 0 && status_of(receiver) == 0);
}

/* More than any machine's limit on messages, so the sender must wait and not fail. */
static void many_small_messages_arrive_in_order(void) {
	int id = msgget(IPC_PRIVATE, 0600);
	pid_t sender = SPAWN(for (message.type = 1; message.type <= 5000; message.type++) CHECK(msgsnd(id, &message, 4, 0) == 0));
	wait_until_asleep(sender);
	for (long type = 1; type <= 5000; type++) CHECK(msgrcv(id, &message, 4, 0, 0) == 4 && message.type == type);
	CHECK(status_of(sender) == 0 && msgctl(id, IPC_RMID, 0) == 0);
}

int main(int argc, char **argv) {
	RUN(CASE(semaphore_keys_and_mistakes), CASE(operations_are_all_or_none), CASE(semaphore_waits_end), CASE(exit_undoes),
	    CASE(messages_are_chosen_by_type), CASE(queues_fill_and_waits_end), CASE(many_small_messages_arrive_in_order));
}
