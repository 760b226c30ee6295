<?xml version="1.0" encoding="UTF-8"?>
{% macro string(tag, text) %}<{{ tag }}><gco:CharacterString>{{ text }}</gco:CharacterString></{{ tag }}>{% endmacro %}
{% macro measure(code, name) %}
<mdq:measure><mdq:DQ_MeasureReference>
        <mdq:measureIdentification><mcc:MD_Identifier>{{ string("mcc:code", code) }}{{ string("mcc:codeSpace", "ISO 19157" if code is number else "orthoqc") }}</mcc:MD_Identifier></mdq:measureIdentification>
        {{ string("mdq:nameOfMeasure", name) }}
      </mdq:DQ_MeasureReference></mdq:measure>
{%- endmacro %}
{% macro conformance(title, explanation, passed) %}
<mdq:result><mdq:DQ_ConformanceResult>
        <mdq:dateTime><gco:DateTime>{{ result.created.isoformat() }}</gco:DateTime></mdq:dateTime>
        <mdq:specification><cit:CI_Citation>{{ string("cit:title", title) }}</cit:CI_Citation></mdq:specification>
        {{ string("mdq:explanation", explanation) }}
        {% if passed in ("true", "false") %}<mdq:pass><gco:Boolean>{{ passed }}</gco:Boolean></mdq:pass>{% else %}<mdq:pass gco:nilReason="{{ passed }}"/>{% endif +%}
      </mdq:DQ_ConformanceResult></mdq:result>
{%- endmacro %}
<mdq:DQ_DataQuality
    xmlns:mdq="http://standards.iso.org/iso/19157/-2/mdq/1.0"
    xmlns:mcc="http://standards.iso.org/iso/19115/-3/mcc/1.0"
    xmlns:cit="http://standards.iso.org/iso/19115/-3/cit/1.0"
    xmlns:gco="http://standards.iso.org/iso/19115/-3/gco/1.0"
    xmlns:gml="http://www.opengis.net/gml/3.2">
  <mdq:scope><mcc:MD_Scope><mcc:level><mcc:MD_ScopeCode codeList="http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#MD_ScopeCode" codeListValue="dataset"/></mcc:level></mcc:MD_Scope></mdq:scope>
  <mdq:report>
    <mdq:DQ_UsabilityElement>
      {{ measure("verdict", "The verdict on the lot") }}
      {{ conformance(result.titles | join("; "), result.verdict, {"accepted": "true", "rejected": "false"}.get(result.verdict, "unknown")) }}
    </mdq:DQ_UsabilityElement>
  </mdq:report>
{% for code, name, value, unit in measures %}
  {% set element = "DQ_AbsoluteExternalPositionalAccuracy" %}
  <mdq:report>
    <mdq:{{ element }}>
      {{ measure(code, name ~ ", against a reference orthophoto" * (result.matched_percent is not none)) }}
      <mdq:result><mdq:DQ_QuantitativeResult>
        <mdq:value><gco:Record>{{ value | round(4) }}</gco:Record></mdq:value>
        <mdq:valueUnit><gml:UnitDefinition gml:id="unit{{ code }}"><gml:identifier codeSpace="UCUM">{{ unit }}</gml:identifier></gml:UnitDefinition></mdq:valueUnit>
      </mdq:DQ_QuantitativeResult></mdq:result>
    </mdq:{{ element }}>
  </mdq:report>
{% endfor %}
{% for element, row in rows %}
  <mdq:report>
    <mdq:{{ element }}>
      {{ measure(row.record.rule, row.record.requirement) }}
      {{ conformance(row.record.clause, row.findings[0].message, "false" if row.findings | selectattr("waived") | list else {"pass": "true", "warn": "true", "fail": "false", "not_applicable": "inapplicable"}.get(row.status, "unknown")) }}
    </mdq:{{ element }}>
  </mdq:report>
{% endfor %}
</mdq:DQ_DataQuality>
