#include <pthread.h>
#include "_cgo_export.h"

static pthread_t thread;
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;

int twice(int n) { return 2 * n; }

static void *waitAndCallBack(void *unused) {
	pthread_mutex_lock(&gate);
	pthread_mutex_unlock(&gate);
	callBack();
	return 0;
}

void startThread(void) {
	pthread_mutex_lock(&gate);
	pthread_create(&thread, 0, waitAndCallBack, 0);
}

void releaseThread(void) {
	pthread_mutex_unlock(&gate);
	pthread_join(thread, 0);
}
