/* DPDK's inline functions, macros and version-dependent structures, behind plain functions.
 * lib.rs declares and documents each one. */

#include <rte_config.h>

#include <errno.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include <rte_alarm.h>
#include <rte_dev.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_ethdev.h>
#include <rte_ip.h>
#include <rte_log.h>
#include <rte_malloc.h>
#include <rte_mbuf.h>

struct iq_port_info {
    uint8_t mac[RTE_ETHER_ADDR_LEN];
    bool offloads_checksums;
};

struct iq_frame {
    struct rte_mbuf *mbuf;
    uint8_t *data;
    uint16_t length;
    bool checksums_verified;
};

/* A pool that one thread uses at a time: a bare stack. DPDK's own pools are as fast only through
 * per-lcore caches, which threads that DPDK did not start lack. */

struct stack {
    unsigned count;
    void *objects[];
};

static int stack_alloc(struct rte_mempool *pool)
{
    size_t bytes = sizeof(struct stack) + pool->size * sizeof(void *);
    pool->pool_data = rte_zmalloc_socket(NULL, bytes, RTE_CACHE_LINE_SIZE, pool->socket_id);
    return pool->pool_data ? 0 : -ENOMEM;
}

static void stack_free(struct rte_mempool *pool)
{
    rte_free(pool->pool_data);
}

static int stack_push(struct rte_mempool *pool, void *const *objects, unsigned count)
{
    struct stack *stack = pool->pool_data;
    for (unsigned i = 0; i < count; i++)
        stack->objects[stack->count++] = objects[i];
    return 0;
}

static int stack_pop(struct rte_mempool *pool, void **objects, unsigned count)
{
    struct stack *stack = pool->pool_data;
    if (count > stack->count)
        return -ENOBUFS;
    for (unsigned i = 0; i < count; i++)
        objects[i] = stack->objects[--stack->count];
    return 0;
}

static unsigned stack_count(const struct rte_mempool *pool)
{
    return ((const struct stack *)pool->pool_data)->count;
}

static const struct rte_mempool_ops stack_ops = {
    .name = "insidequote_stack",
    .alloc = stack_alloc,
    .free = stack_free,
    .enqueue = stack_push,
    .dequeue = stack_pop,
    .get_count = stack_count,
};

int iq_eal_init(int argc, char **argv)
{
    rte_openlog_stream(stderr);
    int status = rte_mempool_register_ops(&stack_ops);
    if (status < 0)
        return status;
    if (rte_eal_init(argc, argv) < 0)
        return rte_errno ? -rte_errno : -EINVAL;
    return 0;
}

struct rte_mempool *iq_pool_create(uint16_t port, unsigned mbufs)
{
    static unsigned serial;
    char name[RTE_MEMPOOL_NAMESIZE];
    snprintf(name, sizeof name, "iq%u", serial++);
    return rte_pktmbuf_pool_create_by_ops(name, mbufs, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE,
                                          rte_eth_dev_socket_id(port), stack_ops.name);
}

int iq_port_find(const char *name)
{
    struct rte_dev_iterator devices;
    uint16_t port;
    if (rte_eth_dev_get_port_by_name(name, &port) == 0)
        return port;
    /* The bus knows other spellings, such as a PCI address without its domain. */
    if (rte_eth_dev_count_avail() == 0 || !strchr(name, ':'))
        return -ENODEV;
    RTE_ETH_FOREACH_MATCHING_DEV(port, name, &devices) {
        rte_eth_iterator_cleanup(&devices);
        return port;
    }
    return -ENODEV;
}

int iq_port_start(uint16_t port, struct rte_mempool *pool, uint16_t rx_ring, uint16_t tx_ring,
                  struct iq_port_info *out)
{
    const uint64_t tx_checksums = RTE_ETH_TX_OFFLOAD_IPV4_CKSUM | RTE_ETH_TX_OFFLOAD_UDP_CKSUM |
                                  RTE_ETH_TX_OFFLOAD_TCP_CKSUM;
    struct rte_eth_dev_info info;
    struct rte_eth_conf conf = {0};
    struct rte_ether_addr mac;
    int node = rte_eth_dev_socket_id(port);
    int status = rte_eth_dev_info_get(port, &info);
    if (status < 0)
        return status;

    out->offloads_checksums = (info.tx_offload_capa & tx_checksums) == tx_checksums;
    conf.txmode.offloads = out->offloads_checksums ? tx_checksums : 0;
    conf.rxmode.offloads = info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_CHECKSUM;
    if ((status = rte_eth_dev_configure(port, 1, 1, &conf)) < 0 ||
        (status = rte_eth_dev_adjust_nb_rx_tx_desc(port, &rx_ring, &tx_ring)) < 0 ||
        (status = rte_eth_rx_queue_setup(port, 0, rx_ring, node, NULL, pool)) < 0 ||
        (status = rte_eth_tx_queue_setup(port, 0, tx_ring, node, NULL)) < 0 ||
        (status = rte_eth_macaddr_get(port, &mac)) < 0)
        return status;
    memcpy(out->mac, mac.addr_bytes, sizeof out->mac);
    return rte_eth_dev_start(port);
}

bool iq_port_is_up(uint16_t port)
{
    struct rte_eth_link link;
    return rte_eth_link_get_nowait(port, &link) == 0 && link.link_status == RTE_ETH_LINK_UP;
}

struct closing {
    const uint16_t *ports;
    size_t count;
    sem_t done;
};

static void close_ports(void *argument)
{
    struct closing *closing = argument;
    for (size_t i = 0; i < closing->count; i++) {
        uint16_t port = closing->ports[i];
        struct rte_eth_dev_info info;
        if (rte_eth_dev_info_get(port, &info) < 0)
            continue;
        rte_eth_dev_stop(port);
        rte_eth_dev_close(port);
        /* Removing a device would close its other ports too. */
        if (rte_eth_find_next_of(0, info.device) == RTE_MAX_ETHPORTS)
            rte_dev_remove(info.device);
    }
    sem_post(&closing->done);
}

void iq_ports_close(const uint16_t *ports, size_t count)
{
    struct closing closing = {.ports = ports, .count = count};
    sem_init(&closing.done, 0, 0);
    /* An alarm runs on the interrupt thread, where it cannot race a driver's own handler: memif's
     * frees the same rings when it sees the peer go. */
    if (rte_eal_alarm_set(1, close_ports, &closing) < 0)
        close_ports(&closing);
    while (sem_wait(&closing.done) < 0 && errno == EINTR)
        ;
    sem_destroy(&closing.done);
}

uint16_t iq_rx_burst(uint16_t port, struct iq_frame *frames, uint16_t capacity)
{
    const uint64_t mask = RTE_MBUF_F_RX_IP_CKSUM_MASK | RTE_MBUF_F_RX_L4_CKSUM_MASK;
    const uint64_t good = RTE_MBUF_F_RX_IP_CKSUM_GOOD | RTE_MBUF_F_RX_L4_CKSUM_GOOD;
    struct rte_mbuf *mbufs[capacity];
    uint16_t count = rte_eth_rx_burst(port, 0, mbufs, capacity);
    for (uint16_t i = 0; i < count; i++) {
        frames[i] = (struct iq_frame){
            .mbuf = mbufs[i],
            .data = rte_pktmbuf_mtod(mbufs[i], uint8_t *),
            .length = mbufs[i]->data_len,
            .checksums_verified = (mbufs[i]->ol_flags & mask) == good,
        };
        rte_prefetch0(frames[i].data);
    }
    return count;
}

uint16_t iq_tx_burst(uint16_t port, struct rte_mbuf **mbufs, uint16_t count)
{
    return rte_eth_tx_burst(port, 0, mbufs, count);
}

struct rte_mbuf *iq_mbuf_alloc(struct rte_mempool *pool)
{
    return rte_pktmbuf_alloc(pool);
}

void iq_mbuf_free(struct rte_mbuf *mbuf)
{
    rte_pktmbuf_free(mbuf);
}

uint8_t *iq_mbuf_append(struct rte_mbuf *mbuf, uint16_t length)
{
    return (uint8_t *)rte_pktmbuf_append(mbuf, length);
}

void iq_mbuf_offload(struct rte_mbuf *mbuf, uint8_t ip_offset, bool tcp)
{
    mbuf->l2_len = ip_offset;
    mbuf->l3_len = sizeof(struct rte_ipv4_hdr);
    mbuf->ol_flags |= RTE_MBUF_F_TX_IPV4 | RTE_MBUF_F_TX_IP_CKSUM |
                      (tcp ? RTE_MBUF_F_TX_TCP_CKSUM : RTE_MBUF_F_TX_UDP_CKSUM);
}
