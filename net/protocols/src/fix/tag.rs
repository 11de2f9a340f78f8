//! Field numbers, under their FIX names.

/// A field's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

#[allow(missing_docs)]
impl Tag {
    pub const ACCOUNT: Self = Self(1);
    pub const AVG_PX: Self = Self(6);
    pub const BEGIN_SEQ_NO: Self = Self(7);
    pub const BEGIN_STRING: Self = Self(8);
    pub const BODY_LENGTH: Self = Self(9);
    pub const CHECK_SUM: Self = Self(10);
    pub const CL_ORD_ID: Self = Self(11);
    pub const CUM_QTY: Self = Self(14);
    pub const END_SEQ_NO: Self = Self(16);
    pub const EXEC_ID: Self = Self(17);
    pub const EXEC_INST: Self = Self(18);
    pub const EXEC_REF_ID: Self = Self(19);
    pub const EXEC_TRANS_TYPE: Self = Self(20);
    pub const HANDL_INST: Self = Self(21);
    pub const LAST_MKT: Self = Self(30);
    pub const LAST_PX: Self = Self(31);
    pub const LAST_SHARES: Self = Self(32);
    pub const MSG_SEQ_NUM: Self = Self(34);
    pub const MSG_TYPE: Self = Self(35);
    pub const NEW_SEQ_NO: Self = Self(36);
    pub const ORDER_ID: Self = Self(37);
    pub const ORDER_QTY: Self = Self(38);
    pub const ORD_STATUS: Self = Self(39);
    pub const ORD_TYPE: Self = Self(40);
    pub const ORIG_CL_ORD_ID: Self = Self(41);
    pub const POSS_DUP_FLAG: Self = Self(43);
    pub const PRICE: Self = Self(44);
    pub const REF_SEQ_NUM: Self = Self(45);
    pub const RULE_80A: Self = Self(47);
    pub const SENDER_COMP_ID: Self = Self(49);
    pub const SENDER_SUB_ID: Self = Self(50);
    pub const SENDING_TIME: Self = Self(52);
    pub const SIDE: Self = Self(54);
    pub const SYMBOL: Self = Self(55);
    pub const TARGET_COMP_ID: Self = Self(56);
    pub const TARGET_SUB_ID: Self = Self(57);
    pub const TEXT: Self = Self(58);
    pub const TIME_IN_FORCE: Self = Self(59);
    pub const TRANSACT_TIME: Self = Self(60);
    pub const EXEC_BROKER: Self = Self(76);
    pub const OPEN_CLOSE: Self = Self(77);
    pub const RAW_DATA_LENGTH: Self = Self(95);
    pub const RAW_DATA: Self = Self(96);
    pub const POSS_RESEND: Self = Self(97);
    pub const ENCRYPT_METHOD: Self = Self(98);
    pub const EX_DESTINATION: Self = Self(100);
    pub const CXL_REJ_REASON: Self = Self(102);
    pub const ORD_REJ_REASON: Self = Self(103);
    pub const HEART_BT_INT: Self = Self(108);
    pub const CLIENT_ID: Self = Self(109);
    pub const MIN_QTY: Self = Self(110);
    pub const MAX_FLOOR: Self = Self(111);
    pub const TEST_REQ_ID: Self = Self(112);
    pub const LOCATE_REQD: Self = Self(114);
    pub const ORIG_SENDING_TIME: Self = Self(122);
    pub const GAP_FILL_FLAG: Self = Self(123);
    pub const EXPIRE_TIME: Self = Self(126);
    pub const DELIVER_TO_COMP_ID: Self = Self(128);
    pub const RESET_SEQ_NUM_FLAG: Self = Self(141);
    pub const EXEC_TYPE: Self = Self(150);
    pub const LEAVES_QTY: Self = Self(151);
    pub const SECURITY_TYPE: Self = Self(167);
    pub const MATURITY_MONTH_YEAR: Self = Self(200);
    pub const PUT_OR_CALL: Self = Self(201);
    pub const STRIKE_PRICE: Self = Self(202);
    pub const CUSTOMER_OR_FIRM: Self = Self(204);
    pub const MATURITY_DAY: Self = Self(205);
    pub const PEG_DIFFERENCE: Self = Self(211);
    pub const TRADING_SESSION_ID: Self = Self(336);
    pub const TRAD_SES_STATUS: Self = Self(340);
    pub const REF_TAG_ID: Self = Self(371);
    pub const REF_MSG_TYPE: Self = Self(372);
    pub const SESSION_REJECT_REASON: Self = Self(373);
    pub const EXEC_RESTATEMENT_REASON: Self = Self(378);
    pub const BUSINESS_REJECT_REF_ID: Self = Self(379);
    pub const BUSINESS_REJECT_REASON: Self = Self(380);
    pub const DISCRETION_INST: Self = Self(388);
    pub const DISCRETION_OFFSET: Self = Self(389);
    pub const CXL_REJ_RESPONSE_TO: Self = Self(434);
    pub const PASSWORD: Self = Self(554);
    pub const MAX_PRICE_LEVELS: Self = Self(1090);
    pub const DISPLAY_RANGE: Self = Self(8020);
    pub const DISPLAY_INST: Self = Self(9140);
    pub const CROSS_TRADE_FLAG: Self = Self(9355);
    pub const DISPLAY_EXEC_INST: Self = Self(9391);
    pub const DISPLAY_PRICE: Self = Self(9392);
    pub const DISPLAY_PEG_DIFFERENCE: Self = Self(9396);
    pub const LIQUIDITY_FLAG: Self = Self(9882);
    pub const CUSTOMER_TYPE: Self = Self(20006);
    pub const GROUP_ID: Self = Self(20107);
    pub const LOCATE_BROKER: Self = Self(21002);

    /// Whether FIX 4.2 puts this field in the header.
    pub(super) const fn is_header(self) -> bool {
        matches!(self.0, 8 | 9 | 34 | 35 | 43 | 49 | 50 | 52 | 56 | 57 | 90 | 91 | 97 | 115 | 116)
            || matches!(self.0, 122 | 128 | 129 | 142..=145 | 212 | 213 | 347 | 369 | 370)
    }

    /// The field of raw bytes whose length this field gives.
    pub(super) const fn measures(self) -> Option<Self> {
        match self.0 {
            93 => Some(Self(89)),
            90 | 95 | 212 | 348 | 350 | 352 | 354 | 356 | 358 | 360 | 362 | 364 | 445 => {
                Some(Self(self.0 + 1))
            }
            _ => None,
        }
    }

    /// Whether engines put passwords in this field. 925 is NewPassword.
    pub(super) const fn is_secret(self) -> bool {
        matches!(self, Self::PASSWORD | Self::RAW_DATA | Self(91 | 925))
    }
}
