//! Orders and reports.
//!
//! A field is required here only if every dialect requires it. A gateway checks the rest.

use super::codes::*;
use super::decimal::{Decimal, Quantity};
use super::exec_insts::ExecInsts;
use super::macros::{blocks, messages};
use super::time::{DayOfMonth, MonthYear, UtcTimestamp};
use super::value::{Id, Text};
use crate::wire::{Code, Sequence};

blocks! {
    /// Which option of the class that the symbol names. `security_type` is `OPT`.
    Series {
        security_type: Id<'a> = SECURITY_TYPE,
        maturity_month_year: MonthYear = MATURITY_MONTH_YEAR,
        maturity_day: DayOfMonth = MATURITY_DAY,
        put_or_call: PutOrCall = PUT_OR_CALL,
        strike_price: Decimal = STRIKE_PRICE,
    }

    /// What an order may state beyond its symbol, side, size and type. Reports echo it.
    Terms {
        account: Id<'a> = ACCOUNT,
        client_id: Id<'a> = CLIENT_ID,
        price: Decimal = PRICE,
        time_in_force: TimeInForce = TIME_IN_FORCE,
        expire_time: UtcTimestamp = EXPIRE_TIME,
        exec_inst: ExecInsts = EXEC_INST,
        peg_difference: Decimal = PEG_DIFFERENCE,
        discretion_inst: DiscretionInst = DISCRETION_INST,
        discretion_offset: Decimal = DISCRETION_OFFSET,
        min_qty: Quantity = MIN_QTY,
        max_floor: Quantity = MAX_FLOOR,
        display_range: Quantity = DISPLAY_RANGE,
        display_inst: DisplayInst = DISPLAY_INST,
        display_price: Decimal = DISPLAY_PRICE,
        display_exec_inst: DisplayExecInst = DISPLAY_EXEC_INST,
        display_peg_difference: Decimal = DISPLAY_PEG_DIFFERENCE,
        cross_trade_flag: CrossTradeFlag = CROSS_TRADE_FLAG,
        capacity: Code = RULE_80A,
        exec_broker: Id<'a> = EXEC_BROKER,
        ex_destination: Id<'a> = EX_DESTINATION,
        locate_reqd: bool = LOCATE_REQD,
        locate_broker: Id<'a> = LOCATE_BROKER,
        customer_type: Code = CUSTOMER_TYPE,
        group_id: Id<'a> = GROUP_ID,
        customer_or_firm: CustomerOrFirm = CUSTOMER_OR_FIRM,
        open_close: OpenClose = OPEN_CLOSE,
        max_price_levels: u32 = MAX_PRICE_LEVELS,
    }

    /// What a report says about its event.
    Details {
        exec_ref_id: Id<'a> = EXEC_REF_ID,
        last_shares: Quantity = LAST_SHARES,
        last_px: Decimal = LAST_PX,
        last_mkt: Id<'a> = LAST_MKT,
        liquidity_flag: Id<'a> = LIQUIDITY_FLAG,
        ord_rej_reason: OrdRejReason = ORD_REJ_REASON,
        restatement_reason: ExecRestatementReason = EXEC_RESTATEMENT_REASON,
        text: Text<'a> = TEXT,
    }
}

messages! {
    /// Any application message, in either direction.
    enum Application;

    /// A new order.
    NewOrderSingle<'a>(b"D") {
        sender_sub_id: Option<Id<'a>> = SENDER_SUB_ID,
        deliver_to_comp_id: Option<Id<'a>> = DELIVER_TO_COMP_ID,
        cl_ord_id: Id<'a> = CL_ORD_ID,
        handl_inst: Option<HandlInst> = HANDL_INST,
        symbol: Id<'a> = SYMBOL,
        side: Side = SIDE,
        order_qty: Quantity = ORDER_QTY,
        ord_type: OrdType = ORD_TYPE,
        transact_time: Option<UtcTimestamp> = TRANSACT_TIME,
        ..series: Series,
        ..terms: Terms,
    }

    /// Cancels what is left of an order.
    OrderCancelRequest<'a>(b"F") {
        sender_sub_id: Option<Id<'a>> = SENDER_SUB_ID,
        cl_ord_id: Option<Id<'a>> = CL_ORD_ID,
        orig_cl_ord_id: Id<'a> = ORIG_CL_ORD_ID,
        order_id: Option<Id<'a>> = ORDER_ID,
        client_id: Option<Id<'a>> = CLIENT_ID,
        symbol: Id<'a> = SYMBOL,
        side: Side = SIDE,
        order_qty: Option<Quantity> = ORDER_QTY,
        transact_time: Option<UtcTimestamp> = TRANSACT_TIME,
        ..series: Series,
    }

    /// Changes an order. `order_qty` counts the whole chain.
    OrderCancelReplaceRequest<'a>(b"G") {
        sender_sub_id: Option<Id<'a>> = SENDER_SUB_ID,
        cl_ord_id: Id<'a> = CL_ORD_ID,
        orig_cl_ord_id: Id<'a> = ORIG_CL_ORD_ID,
        order_id: Option<Id<'a>> = ORDER_ID,
        handl_inst: Option<HandlInst> = HANDL_INST,
        symbol: Id<'a> = SYMBOL,
        side: Side = SIDE,
        order_qty: Quantity = ORDER_QTY,
        ord_type: OrdType = ORD_TYPE,
        transact_time: Option<UtcTimestamp> = TRANSACT_TIME,
        ..series: Series,
        ..terms: Terms,
    }

    /// Something happened to an order.
    ExecutionReport<'a>(b"8") {
        target_sub_id: Option<Id<'a>> = TARGET_SUB_ID,
        order_id: Id<'a> = ORDER_ID,
        cl_ord_id: Option<Id<'a>> = CL_ORD_ID,
        orig_cl_ord_id: Option<Id<'a>> = ORIG_CL_ORD_ID,
        exec_id: Id<'a> = EXEC_ID,
        exec_trans_type: ExecTransType = EXEC_TRANS_TYPE,
        exec_type: ExecType = EXEC_TYPE,
        ord_status: OrdStatus = ORD_STATUS,
        symbol: Id<'a> = SYMBOL,
        side: Side = SIDE,
        order_qty: Option<Quantity> = ORDER_QTY,
        ord_type: Option<OrdType> = ORD_TYPE,
        leaves_qty: Quantity = LEAVES_QTY,
        cum_qty: Quantity = CUM_QTY,
        avg_px: Decimal = AVG_PX,
        transact_time: Option<UtcTimestamp> = TRANSACT_TIME,
        ..series: Series,
        ..terms: Terms,
        ..details: Details,
    }

    /// A cancel or a replace was refused.
    OrderCancelReject<'a>(b"9") {
        target_sub_id: Option<Id<'a>> = TARGET_SUB_ID,
        order_id: Id<'a> = ORDER_ID,
        cl_ord_id: Id<'a> = CL_ORD_ID,
        orig_cl_ord_id: Id<'a> = ORIG_CL_ORD_ID,
        ord_status: OrdStatus = ORD_STATUS,
        response_to: CxlRejResponseTo = CXL_REJ_RESPONSE_TO,
        reason: Option<CxlRejReason> = CXL_REJ_REASON,
        transact_time: Option<UtcTimestamp> = TRANSACT_TIME,
        text: Option<Text<'a>> = TEXT,
    }

    /// A well-formed message was refused, and no other message can say so.
    BusinessMessageReject<'a>(b"j") {
        ref_seq_num: Option<Sequence> = REF_SEQ_NUM,
        ref_msg_type: Text<'a> = REF_MSG_TYPE,
        ref_id: Option<Id<'a>> = BUSINESS_REJECT_REF_ID,
        reason: BusinessRejectReason = BUSINESS_REJECT_REASON,
        text: Option<Text<'a>> = TEXT,
    }

    /// The start or end of the day, in FLITE.
    TradingSessionStatus<'a>(b"h") {
        trading_session_id: Option<Id<'a>> = TRADING_SESSION_ID,
        status: TradSesStatus = TRAD_SES_STATUS,
    }
}
